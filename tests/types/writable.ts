import { createApp, defineComponent, definePage, html, type Json } from "wirebind";

type State = {
  draft: string;
  user?: { name: string };
  todos: { text: string }[];
  byId: Record<number, { on: boolean }>;
};
declare const initialState: State;
declare const paths: string[];
const view = () => null;
const render = () => html``;

definePage({ initialState, writable: ["draft", "user", "user.*", "todos.*.text", "byId.*.on", "byId.3.on"], view });
definePage({ initialState, writable: paths, view });
definePage({ initialState: (ctx) => ({ id: ctx.pageId }), writable: ["id"], view });
definePage({
  initialState: { a: null, b: [], c: {}, d: {} as Json },
  writable: ["a.x", "b.*.x", "c.x", "d.x.y"],
  view,
});

// With bindings a browser may add a key that is spelt out.
definePage({ initialState, writable: ["note", "drafts", "user.age"], render });
createApp({ writable: ["draft"] });
// One that looks like a slip passes once the state's type has it, or in a list of any strings.
definePage({ initialState: initialState as State & { drat?: string }, writable: ["draft", "drat"], render });
definePage({ initialState, writable: ["draft", "drat"] as string[], render });

export const field = (name: string) => definePage({ initialState, writable: [`${name}.text`, `user.${name}`], view });
export const keyed = <Key extends string>(key: Key, state: Record<Key, { text: string }>) =>
  createApp({ initialState: state, writable: [key, `${key}.text`] });
export const extended = <Own extends State>(state: Own) =>
  definePage({ initialState: state, writable: ["draft", "user.name"], render });

// @ts-expect-error a key that the state lacks
definePage({ initialState, writable: ["note"], view });
// @ts-expect-error beside a correct one, in a row
definePage({ initialState, writable: ["draft", "todos.*.txt"], view });
// @ts-expect-error a list needs a star
definePage({ initialState, writable: ["todos.text"], view });
// @ts-expect-error nothing lies below a string
definePage({ initialState, writable: ["draft.length"], view });
// @ts-expect-error in a state made from ctx
definePage({ initialState: (ctx) => ({ id: ctx.pageId }), writable: ["di"], view });
// @ts-expect-error in a component
defineComponent({ name: "A", initialState, writable: ["user.age"], view });
// @ts-expect-error swapped letters, with bindings
definePage({ initialState, writable: ["darft"], render });
// @ts-expect-error a letter left out, with bindings
createApp({ initialState, writable: ["todos.*.txt"] });
