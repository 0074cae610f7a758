import { builtins, createApp, defineMethod, html } from "wirebind";
import * as todos from "./todos.ts";

type State = { count: number };
const increment = defineMethod("increment", (state: State) => [{ count: state.count + 1 }]);
const app = createApp({ initialState: () => ({ count: 0 }), methods: [increment], publicDir: "public" });
export const server: { url: string; port: number } = await app.listen({ port: 3000 });

const twice = defineMethod("twice", (state: State, req, ctx) => {
  const [diffs] = increment(state, req, ctx);
  return increment({ ...state, ...diffs }, req, ctx);
});

const tick = defineMethod(
  "tick",
  (state: State, _req, ctx) => {
    ctx.trigger(tick, {}, 1000);
    return [{ count: state.count + 1 }];
  },
  { internal: true },
);

const work = defineMethod("work", (_state, _req, ctx) => {
  ctx.task(async (signal) => signal.aborted || ctx.trigger(increment));
  const visits = ctx.store.get("visits", 0);
  if (visits === 3) ctx.store.update("total", 0, (total) => total + visits);
  ctx.store.get<string[]>("names", []).push("a");
  ctx.pub("room", increment);
  ctx.broadcast("room", [{ count: 0 }]);
});

createApp({
  initialState: async (ctx) => ({ count: 0, id: ctx.pageId }),
  methods: [increment, twice, tick, work, builtins.get],
  derived: { double: (state) => state.count * 2, badge: (state) => html`<b>${state.id}</b>` },
  onConnect: (_ctx, { missed }) => (missed ? [{ count: 0 }] : undefined),
  onClose: (ctx) => ctx.pub("room", "left"),
  allowChannel: ({ op, channel }) => op === "sub" && channel.startsWith("room:"),
});

createApp({ initialState: { todos: [], filter: "all", note: "", picked: null }, methods: [todos] });
createApp({
  initialState: (): todos.State => ({ todos: [], filter: "all", note: "", picked: null }),
  methods: [todos.add, todos.pick, work],
});
createApp({ initialState: { todos: [], filter: "all", note: "", picked: null }, methods: [todos.add, todos.pick] });
app.pub("room", todos.add, { value: { text: "a" } });

type Job = { job: { status: "idle" | "busy"; stars: 1 | 2 }; tags: ("a" | "b")[] };
export const start = defineMethod("start", (_state: Job) => [{ job: { status: "busy", stars: 2 }, tags: ["a"] }]);

declare const saved: todos.Todo[];
createApp({ initialState: (ctx) => ({ id: ctx.pageId, saved }), onConnect: () => [{ saved }] });
