// A table with a query over it, and a page that watches it, as a view or on bindings.
import { defineMethod, definePage, defineQuery, html } from "wirebind";
import { openPage } from "../../dist/packages/testing/index.js";
import { afterTest } from "../support/app.js";

/** `table.load` may be replaced, to make loads slow or fail. It is given the function that reads the rows. */
export function makeTable(name = "cards") {
  const table = { rows: { a: ["one"], b: ["other"] }, loads: [], load: (read) => read() };
  const query = defineQuery(name, (board) => {
    table.loads.push(board);
    return table.load(() => (table.rows[board] ?? []).map((text, id) => ({ id, text })));
  });
  const methods = [
    defineMethod("add", (_state, { value, key = "a" }, ctx) => {
      table.rows[key].push(value);
      ctx.invalidate(query, key);
    }),
    defineMethod("show", async (_state, { value }, ctx) => [{ cards: await ctx.watch(query, value, { as: "cards" }) }]),
    defineMethod("stop", (_state, _req, ctx) => ctx.unwatch("cards")),
    defineMethod("count", ({ count }) => [{ count: count + 1 }]),
  ];
  const initialState = async (ctx) => ({
    count: 0,
    cards: await ctx.watch(query, ctx.params.board ?? "a", { as: "cards" }),
  });
  return Object.assign(table, { query, live: { initialState, methods } });
}

const Card = ({ card }) => <li>{card.text}</li>;

export const WAYS = {
  view: {
    view: ({ cards }) => (
      <ul>
        {cards.map((card) => (
          <Card key={card.id} card={card} />
        ))}
      </ul>
    ),
  },
  bindings: {
    render: () => html`<ul><template wb-each="card in cards" wb-by="id"><li wb-text="card.text"></li></template></ul>`,
  },
};

export async function openBoard(table, { methods = [], ...options } = WAYS.bindings, appOptions = {}) {
  const live = { ...table.live, methods: [...table.live.methods, ...methods] };
  const page = await openPage(definePage({ ...live, ...(options.view ? {} : WAYS.bindings), ...options }), appOptions);
  afterTest(() => page.close());
  return page;
}

export const shownBy = (page) => page.findAll("li").map(({ text }) => text);
export const textsOf = ({ state }) => state.cards.map(({ text }) => text);
