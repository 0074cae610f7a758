// What one tab holds, and what all of them share.
import { randomUUID } from "node:crypto";
import { type Context, defineQuery, invalid, type Present } from "wirebind";
import { listAttachments } from "./attachments.ts";
import type { Attachment, Card, CardFields, Column, Filter } from "./card.ts";
import { listCards } from "./cards.ts";
import { listFlow } from "./flow.ts";
import { seedOnce } from "./seed.ts";

const CHANNEL = "kanban";
export const LIMITS: Partial<Record<Column, number>> = { Doing: 5 };
let guests = 0;

/** Invalidate it after a write, and every tab follows. */
export const board = defineQuery("board", () => ({
  cards: listCards(),
  attachments: listAttachments(),
  flow: listFlow(),
}));

export type State = {
  board: { cards: Card[]; attachments: Attachment[]; flow: number[][] };
  filter: Filter;
  /** What the editor was opened with. A new card has no id. */
  draft: CardFields & { id: number | null };
  me: { key: string; name: string };
  people: Present<{ name: string; editing: number | null }>[];
  /** For screen readers. */
  announcement: string;
};

export const BLANK: State["draft"] = { id: null, title: "", notes: "", label: "Feature", column: "Backlog" };

export async function initialState(ctx: Context): Promise<State> {
  seedOnce();
  const { session, name } = ctx.identity;
  const me = { key: randomUUID(), name: session ? name : `Guest ${++guests}` };
  showPresence(ctx, me, null);
  const shared = await ctx.watch(board, { as: "board" });
  return { board: shared, filter: { q: "", label: "" }, draft: BLANK, me, people: [], announcement: "" };
}

export function shownIn(cards: Card[], filter: Filter, column: Column): Card[] {
  const text = filter.q.trim().toLowerCase();
  return cards
    .filter((card) => card.column === column && (!filter.label || card.label === filter.label))
    .filter(({ title, notes }) => `${title} ${notes}`.toLowerCase().includes(text));
}

export function showPresence(ctx: Context, { key, name }: State["me"], editing: number | null): void {
  ctx.track(CHANNEL, { as: "people", key, meta: { name, editing } });
}

/** Refuses a card that would take a column over its limit. */
export function checkRoom(column: Column, id: number | null): void {
  const limit = LIMITS[column];
  const cards = listCards().filter((card) => card.column === column);
  if (!limit || cards.length < limit || cards.some((card) => card.id === id)) return;
  throw invalid({ "": `${column} holds at most ${limit} cards. Finish one first.` });
}
