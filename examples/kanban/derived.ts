// What the views bind, worked out from the state.
import { type Card, Column } from "./card.ts";
import type { State } from "./state.ts";

const inWords = (bytes: number) =>
  bytes < 2 ** 20 ? `${Math.ceil(bytes / 1024)} kB` : `${(bytes / 2 ** 20).toFixed(1)} MB`;

export function shownIn({ cards, filter }: State, column: Column): Card[] {
  const text = filter.q.trim().toLowerCase();
  return cards
    .filter((card) => card.column === column && (!filter.label || card.label === filter.label))
    .filter(({ title, notes }) => `${title} ${notes}`.toLowerCase().includes(text));
}

function columns(state: State) {
  const others = state.people.filter(({ key }) => key !== state.me.key);
  return Column.options.map((name) => ({
    name,
    cards: shownIn(state, name).map((card) => ({
      ...card,
      files: state.attachments.filter(({ cardId }) => cardId === card.id).length,
      editor: others.find(({ meta }) => meta.editing === card.id)?.meta.name ?? null,
    })),
  }));
}

function avatars({ people, me }: State) {
  return people.map(({ key, meta: { name } }) => ({
    key,
    name: key === me.key ? `${name} (you)` : name,
    initials:
      name
        .match(/\d+|(?<!\S)\S/gu)
        ?.join("")
        .slice(0, 3) ?? "",
    isMe: key === me.key,
  }));
}

/** A list of one or none. As a row's key, the card's id goes with an upload even if another card is opened meanwhile. */
function openCards({ draft: { id }, attachments }: State) {
  const files = attachments
    .filter(({ cardId }) => cardId === id)
    .map(({ id, name, size }) => ({ id, name, size: inWords(size), url: `/api/kanban/attachments/${id}` }));
  return id === null ? [] : [{ id, files }];
}

/** The chart's areas, as SVG points in a box of 100 by 100. Each holds its column and those after it. */
function bands({ flow }: State) {
  const sumFrom = (counts: number[], first: number) => counts.slice(first).reduce((sum, count) => sum + count, 0);
  const highest = Math.max(1, ...flow.map((counts) => sumFrom(counts, 0)));
  return Column.options.map((name, index) => {
    const edge = flow.map((counts, step) => {
      const x = (100 * step) / Math.max(1, flow.length - 1);
      const y = 100 - (96 * sumFrom(counts, index)) / highest;
      return `${x.toFixed(1)},${y.toFixed(1)}`;
    });
    return { name, count: flow.at(-1)?.[index] ?? 0, edge: edge.join(" "), area: `0,100 ${edge.join(" ")} 100,100` };
  });
}

export const derived = { columns, avatars, openCards, bands };

/** Everything that a view can bind. */
export type Shown = State & { [Name in keyof typeof derived]: ReturnType<(typeof derived)[Name]> };
