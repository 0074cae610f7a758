import { createApp, defineMethod, dom, edit } from "wirebind";
import { z } from "zod";

type State = { count: number };
const increment = defineMethod("increment", (state: State) => [{ count: state.count + 1 }]);

// @ts-expect-error diffs go in a list
defineMethod("a", (state: State) => ({ count: state.count }));
// @ts-expect-error the wrong type for a key
defineMethod("a", (_state: State) => [{ count: "1" }]);
// @ts-expect-error a misspelt key
defineMethod("a", (_state: State) => [{ cuont: 1 }]);
// @ts-expect-error the same from an async handler
defineMethod("a", async (_state: State) => [{ cuont: 1 }]);
// @ts-expect-error a misspelt key beside a correct one
defineMethod("a", (_state: State) => [{ count: 1, cuont: 1 }]);
// @ts-expect-error the same in one branch of an async handler, with DOM actions
defineMethod("a", async (state: State) => (state.count ? [] : [{ count: 1, cuont: 1 }, []]));
// @ts-expect-error a node is not an action
defineMethod("a", (_state: State) => [{}, [dom.id("a")]]);
// @ts-expect-error newState is a whole state
defineMethod("a", (_state: State) => [{}, [], {}]);
// @ts-expect-error without a schema the value is unknown
defineMethod("a", (_state: State, req) => [{ count: req.value }]);
// @ts-expect-error the schema gives a string
defineMethod("a", (_state: State, req) => [{ count: req.value }], { schema: z.string() });
// @ts-expect-error the draft has the state's type
edit({ count: 0 }, (draft) => draft.cuont++);

// @ts-expect-error the state lacks what the method needs
createApp({ initialState: { total: 0 }, methods: [increment] });
// @ts-expect-error a plain function is not a method
createApp({ methods: [() => []] });
// @ts-expect-error a misspelt option
createApp({ initalState: {} });
// @ts-expect-error derived values see the state's type
createApp({ initialState: { count: 0 }, derived: { double: (state) => state.cuont } });
// @ts-expect-error onConnect returns diffs of the state
createApp({ initialState: { count: 0 }, onConnect: () => [{ count: "0" }] });

// @ts-expect-error markup must be html or raw
dom.setInnerHTML({ target: dom.id("a"), value: "<b>" });
// @ts-expect-error a collection is not a node
dom.removeNode({ target: dom.query("li") });

// @ts-expect-error not one of the literals
defineMethod("a", (_state: { filter: "all" | "done" }) => [{ filter: "none" }]);
// @ts-expect-error a state made from ctx is checked too
createApp({ initialState: (ctx) => ({ id: ctx.pageId }), methods: [increment] });
