import { createApp, defineMethod, definePage, defineQuery } from "wirebind";

const cardsOf = defineQuery("cardsOf", async (board: string) => [{ id: 1, board }]);
const tags = defineQuery("tags", () => ["a"]);

definePage({
  initialState: async (ctx) => ({
    cards: await ctx.watch(cardsOf, "b1", { as: "cards" }),
    tags: await ctx.watch(tags, { as: "tags" }),
  }),
  onDisconnect: (ctx) => (ctx.connected ? [] : [{ tags: [] }]),
  view: (state) => <p>{state.cards[0]?.board.length ?? state.tags.join()}</p>,
});

defineMethod("write", (_state: object, _req, ctx) => {
  ctx.invalidate(cardsOf, "b1");
  ctx.invalidate(cardsOf);
  ctx.invalidate(tags);
  // @ts-expect-error the argument is a string
  ctx.invalidate(cardsOf, 1);
  // @ts-expect-error the same for a watch
  ctx.watch(cardsOf, 1, { as: "cards" });
  // @ts-expect-error this query needs its argument
  ctx.watch(cardsOf, { as: "cards" });
  // @ts-expect-error a name is not a query
  ctx.invalidate("cardsOf");
});

// @ts-expect-error the same from outside a handler
createApp().invalidate(cardsOf, 1);
