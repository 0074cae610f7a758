import { defineMethod, definePage, empty, html, notFound, redirect, rowOf } from "wirebind";
import * as todos from "./todos.ts";

declare function findUser(id: unknown): { name: string };
declare function loadUser(id: string): Promise<{ name: string; moved: boolean } | undefined>;
const increment = defineMethod("increment", (state: { count: number }) => [{ count: state.count + 1 }]);

definePage({
  mount: (params, _ctx) => ({ user: findUser(params.id) }),
  render: (data, $) => html`<h1>${data.user.name}</h1> <b wb-text="${$.count}"></b>`,
  initialState: { count: 0 },
  methods: [increment],
  actions: { delete: (_params, _ctx) => empty() },
});

definePage({
  async mount(params: { id: string }) {
    const user = await loadUser(params.id);
    if (!user) return notFound();
    return user.moved ? redirect("/") : { user };
  },
  title: (data) => data.user.name,
  initialState: (_ctx, data) => ({ name: data.user.name, count: 0 }),
  derived: { double: (state) => state.count * 2, badge: (state) => html`<b>${state.name}</b>` },
  methods: [increment],
  render: (data, $) => html`${data.user.name} ${$.name.length} ${$.double} ${$.badge}`,
  actions: { rename: (params: { name: string }) => params.name },
});

// TypeScript reads callbacks in order, so one that comes after `render` needs its parameters annotated.
definePage({
  mount: () => ({ start: 1 }),
  render: (data, $) => html`${data.start} ${$.count}`,
  initialState: (_ctx: unknown, data: { start: number }) => ({ count: data.start }),
});

definePage({
  initialState: (): todos.State => ({ todos: [], filter: "all", note: "", picked: null }),
  methods: [todos],
  render(_data, $) {
    const todo = rowOf($.todos, "todo");
    // @ts-expect-error a misspelt key
    $.todoss;
    // @ts-expect-error below a value that may be null
    $.picked.txet;
    // @ts-expect-error in a row
    todo.txet;
    // @ts-expect-error not a list
    rowOf($.note, "letter");
    // @ts-expect-error a path is not the value
    $.todos.map;
    return html`${todo.text} ${$.picked.text} ${$.todos.length} ${$.todos[0].done}`;
  },
});

// @ts-expect-error a page without state has no paths
definePage({ render: (_data, $) => html`${$.count}` });
// @ts-expect-error a misspelt field of the data
definePage({ mount: () => ({ a: 1 }), render: (data) => html`${data.b}` });
// @ts-expect-error a string is not markup
definePage({ render: () => "<p>" });
// @ts-expect-error the state lacks what the method needs
definePage({ initialState: { total: 0 }, methods: [increment], render: () => html`` });

// A `mount` with no parameters left to infer may come last.
definePage({
  initialState: (_ctx, data) => ({ count: data.start }),
  render: (data, $) => html`${data.start} ${$.count}`,
  mount: (params: { id: string }) => ({ start: params.id.length }),
});
