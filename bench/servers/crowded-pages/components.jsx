import { defineComponent, defineMethod, definePage, defineQuery } from "wirebind";

let stored = 0;
const latest = defineQuery("latest", () => stored);

const hear = defineMethod("hear", (_state, { value }) => [{ news: value }], { internal: true });
const say = defineMethod("say", (_state, { value }, ctx) => ctx.pub(ctx.pageId, hear, { value }));
const write = defineMethod("write", (_state, { value }, ctx) => {
  stored = value;
  // From a task, so that the page hears of it as any other watcher does.
  ctx.task(() => ctx.invalidate(latest));
});

const Row = defineComponent({
  name: "Row",
  async initialState(_props, ctx) {
    ctx.sub(ctx.pageId);
    return { news: await ctx.watch(latest, { as: "news" }) };
  },
  methods: [hear],
  view: ({ news }) => <li>{news}</li>,
});

export default definePage({
  methods: [say, write],
  view: (_state, { params }) => (
    <ul>
      {Array.from({ length: Number(params.rows) }, (_, id) => id).map((id) => (
        <Row key={id} />
      ))}
    </ul>
  ),
});
