import { defineMethod, definePage, defineQuery, html } from "wirebind";
import { rowsOf } from "./index.js";

const table = rowsOf(200);
const rows = defineQuery("rows", () => table.map((row) => ({ ...row })));

const add = defineMethod("add", ({ count }) => [{ count: count + 1 }]);
const write = defineMethod("write", (_state, _req, ctx) => {
  table[0].text += "!";
  ctx.invalidate(rows);
});

export default definePage({
  initialState: async (ctx) => ({ count: 0, rows: await ctx.watch(rows, { as: "rows" }) }),
  methods: [add, write],
  render: () => html`<ul><template wb-each="row in rows" wb-by="id"><li wb-text="row.text"></li></template></ul>`,
});
