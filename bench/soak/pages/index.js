import { defineMethod, definePage, html } from "wirebind";

export const rowsOf = (size) => Array.from({ length: size }, (_, id) => ({ id, text: `Row number ${id}` }));

const tick = defineMethod("tick", (_state, _req, ctx) => void ctx.trigger("tick", {}, 60_000));

// Each instance holds a timer, a channel and a stored value, which are what could outlive it.
export default definePage({
  mount(params, ctx) {
    ctx.sub(`page:${ctx.pageId}`);
    ctx.store.put("seen", true);
    ctx.trigger(tick, {}, 60_000);
    return Number(params.rows ?? 1);
  },
  initialState: (_ctx, size) => ({ rows: rowsOf(size) }),
  methods: [tick],
  actions: { save: () => "saved" },
  render: () => html`<ul><template wb-each="row in rows" wb-by="id"><li wb-text="row.text"></li></template></ul>`,
});
