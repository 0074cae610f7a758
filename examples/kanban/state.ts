// What one tab holds, and how it keeps up with the others.
import { randomUUID } from "node:crypto";
import { type Context, defineMethod, type Present } from "wirebind";
import { listAttachments } from "./attachments.ts";
import type { Attachment, Card, CardFields, Column, Filter } from "./card.ts";
import { listCards } from "./cards.ts";
import { listFlow } from "./flow.ts";
import { seedOnce } from "./seed.ts";

const CHANNEL = "kanban";
let guests = 0;

export type State = {
  cards: Card[];
  attachments: Attachment[];
  flow: number[][];
  filter: Filter;
  /** What the editor was opened with. A new card has no id. */
  draft: CardFields & { id: number | null };
  me: { key: string; name: string };
  people: Present<{ name: string; editing: number | null }>[];
  /** For screen readers. */
  announcement: string;
};

export const BLANK: State["draft"] = { id: null, title: "", notes: "", label: "Feature", column: "Backlog" };

// Reading it all again is fine: only what differs is sent to the browser.
const readBoard = () => ({ cards: listCards(), attachments: listAttachments(), flow: listFlow() });

export function initialState(ctx: Context): State {
  seedOnce();
  const { session, name } = ctx.identity;
  const me = { key: randomUUID(), name: session ? name : `Guest ${++guests}` };
  ctx.sub(CHANNEL);
  showPresence(ctx, me, null);
  return { ...readBoard(), filter: { q: "", label: "" }, draft: BLANK, me, people: [], announcement: "" };
}

export function shownIn({ cards, filter }: State, column: Column): Card[] {
  const text = filter.q.trim().toLowerCase();
  return cards
    .filter((card) => card.column === column && (!filter.label || card.label === filter.label))
    .filter(({ title, notes }) => `${title} ${notes}`.toLowerCase().includes(text));
}

export function showPresence(ctx: Context, { key, name }: State["me"], editing: number | null): void {
  ctx.track(CHANNEL, { as: "people", key, meta: { name, editing } });
}

export const reload = defineMethod("reload", (_state: State) => [readBoard()], { internal: true });

/** Call it after a write. It tells every tab, and returns this tab's diffs, so that the answer already has them. */
export function shareBoard(ctx: Context) {
  ctx.pub(CHANNEL, reload);
  return readBoard();
}
