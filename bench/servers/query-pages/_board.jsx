// One table of 500 rows, which every page watches.
import { defineMethod, defineQuery } from "wirebind";
import { makeRows } from "../../rows.js";
import { live as list } from "../view-pages/_list.jsx";

const table = makeRows(500);

const rows = defineQuery("rows", () => table.map(({ id, text, done }) => ({ id, text, done })));

/** The method's own page watches too, and so has the fresh value in its answer. */
const write = defineMethod("write", (_state, { value }, ctx) => {
  table[(value * 131) % table.length].text = `News ${value}`;
  ctx.invalidate(rows);
});
const shout = defineMethod("shout", (_state, { value }, ctx) => ctx.broadcast("clients", [{ news: `News ${value}` }]));

export const live = {
  initialState: async (ctx) => ({ count: 0, rows: await ctx.watch(rows, { as: "rows" }) }),
  methods: [...list.methods, write, shout],
};
