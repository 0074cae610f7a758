import { describe, expect, test } from "@jest/globals";
import { defineComponent, defineMethod, defineQuery } from "wirebind";
import { startApp, writeFolder } from "../support/app.js";
import { joinPage } from "../support/socket.js";
import { eventually, until } from "../support/wait.js";
import { gate } from "../views/open.jsx";
import { makeTable, openBoard, shownBy, textsOf, WAYS } from "./board.jsx";

/** Holds each load from now on, with the rows as they were when it began. */
function holdLoads(table) {
  const held = [];
  table.load = (read) => {
    const [rows, done] = [read(), gate()];
    held.push(done);
    return done.then(() => rows);
  };
  return held;
}

describe.each(Object.entries(WAYS))("on %s", (_name, way) => {
  test("one load serves every watcher of an argument, and they hold the same value", async () => {
    const table = makeTable();
    const ann = await openBoard(table, way);
    const [bob, other] = [await ann.app.open("/"), await ann.app.open("/?board=b")];
    await ann.call("add", { value: "two" });
    expect([ann, bob, other].map(shownBy)).toEqual([["one", "two"], ["one", "two"], ["other"]]);
    expect(table.loads).toEqual(["a", "b", "a"]);
    const [first, second] = ann.app.inspect();
    expect(first.state.cards).toBe(second.state.cards);
    expect(first.queries).toEqual([{ as: "cards", name: "cards", arg: "a" }]);

    table.rows.b.push("more");
    await ann.app.invalidate(table.query);
    expect(table.loads.slice(3)).toEqual(["a", "b"]);
    expect(shownBy(other)).toEqual(["other", "more"]);
  });

  test("a watch replaces the one of the same key, and the value goes with its last watcher", async () => {
    const table = makeTable();
    const page = await openBoard(table, way);
    await page.call("show", { value: "b" });
    await page.call("add", { value: "two" });
    expect(shownBy(page)).toEqual(["other"]);
    await page.call("stop");
    await page.call("add", { key: "b", value: "more" });
    expect(shownBy(page)).toEqual(["other"]);
    await page.call("show", { value: "a" });
    expect(shownBy(page)).toEqual(["one", "two"]);
    expect(table.loads).toEqual(["a", "b", "a"]);
  });

  test("a page that slept catches up by itself, and loads nothing meanwhile", async () => {
    const table = makeTable();
    const page = await openBoard(table, way, { graceMs: 1000 });
    page.disconnect();
    await page.advance(1000);
    table.rows.a.push("two");
    await page.app.invalidate(table.query, "a");
    expect(table.loads).toEqual(["a"]);
    await page.connect();
    expect(shownBy(page)).toEqual(["one", "two"]);
  });

  test("a failed load keeps the last value, fails no call, is logged and is tried again", async () => {
    const table = makeTable();
    const page = await openBoard(table, way);
    table.load = () => Promise.reject(new Error("The database is away."));
    await page.call("add", { value: "two" });
    await page.advance(250);
    expect(shownBy(page)).toEqual(["one"]);
    expect(page.app.errors.map(({ message }) => message)).toEqual(Array(2).fill("The database is away."));
    table.load = (read) => read();
    await page.advance(500);
    expect(shownBy(page)).toEqual(["one", "two"]);
  });
});

test("the answer to the call that invalidates has the fresh value, and others get only the difference", async () => {
  const table = makeTable();
  const { url } = await startApp(table.live);
  const [ann, bob] = [await joinPage(url), await joinPage(url)];
  table.load = async (read) => read();
  const answer = await ann.call("add", { value: "two" });
  expect(textsOf(ann)).toEqual(["one", "two"]);
  const news = await bob.frame(({ patch }) => patch);
  expect(news.patch).toEqual(answer.patch);
  expect(JSON.stringify(news)).not.toContain("one");
  await ann.call("count");
  expect(ann.frames.filter(({ patch }) => patch?.cards)).toHaveLength(1);
});

test("invalidations during a load make one more, and a new page waits for the newest", async () => {
  const table = makeTable();
  const { app, url } = await startApp(table.live);
  const ann = await joinPage(url);
  const held = holdLoads(table);
  for (const text of ["two", "three", "four"]) {
    table.rows.a.push(text);
    app.invalidate(table.query, "a");
  }
  const joining = joinPage(url);
  await until(() => app.stats().pages.total === 2);
  held[0].resolve();
  await until(() => held.length === 2);
  held[1].resolve();
  expect(textsOf(await joining)).toHaveLength(4);
  await eventually(() => expect(textsOf(ann)).toHaveLength(4));
  expect(held).toHaveLength(2);
});

test("a load that outlasts the call's patience does not fail the write, and is shown when it ends", async () => {
  const table = makeTable();
  const { url } = await startApp({ ...table.live, limits: { handlerTimeoutMs: 400 } });
  const ann = await joinPage(url);
  const held = holdLoads(table);
  expect(await ann.call("add", { value: "two" })).toMatchObject({ t: "update" });
  expect(textsOf(ann)).toEqual(["one"]);
  table.load = (read) => read();
  held[0].resolve();
  await eventually(() => expect(textsOf(ann)).toEqual(["one", "two"]));
});

test("a handler that fails after its write still invalidates, but its watches are undone", async () => {
  const table = makeTable();
  const fail = defineMethod("fail", async (_state, _req, ctx) => {
    table.rows.a.push("two");
    ctx.invalidate(table.query, "a");
    await ctx.watch(table.query, "b", { as: "cards" });
    throw new Error("Too late.");
  });
  const page = await openBoard(table, { methods: [fail] });
  await expect(page.call(fail)).rejects.toThrow("Too late.");
  await page.app.settle();
  expect(shownBy(page)).toEqual(["one", "two"]);
  await page.app.invalidate(table.query, "b");
  expect(table.loads).toEqual(["a", "b", "a"]);
});

test("the load waits for the handler to end, which may be inside a transaction", async () => {
  const table = makeTable();
  const late = defineMethod("late", async (state, _req, ctx) => {
    ctx.invalidate(table.query, "a");
    await new Promise(setImmediate);
    table.rows.a.push("two");
    return [{ count: 1 }, [], { ...state, count: 1 }];
  });
  const page = await openBoard(table, { methods: [late] });
  await page.call(late);
  expect(page.app.inspect()[0].state).toMatchObject({ count: 1, cards: [{}, { text: "two" }] });
});

test("a handler reads its own write through watch", async () => {
  const table = makeTable();
  const both = defineMethod("both", async (_state, _req, ctx) => {
    table.rows.a.push("two");
    ctx.invalidate(table.query, "a");
    return [{ count: (await ctx.watch(table.query, "a", { as: "cards" })).length }];
  });
  const page = await openBoard(table, { methods: [both] });
  await page.call(both);
  expect(page.state.count).toBe(2);
});

test("arguments are compared by value, and a query may have none", async () => {
  const loads = [];
  const echo = defineQuery("echo", (arg) => loads.push(arg));
  const initialState = async (ctx) => ({
    first: await ctx.watch(echo, { a: 1, b: [2] }, { as: "first" }),
    second: await ctx.watch(echo, { b: [2], a: 1 }, { as: "second" }),
    third: await ctx.watch(echo, { as: "third" }),
    cards: [],
  });
  const page = await openBoard(makeTable(), { initialState });
  await page.app.invalidate(echo, { b: [2], a: 1 });
  expect(page.state).toMatchObject({ first: 3, second: 3, third: 2 });
  expect(loads).toEqual([{ a: 1, b: [2] }, undefined, { a: 1, b: [2] }]);
});

test("a first load that fails is the handler's error, and leaves nothing behind", async () => {
  const table = makeTable();
  const page = await openBoard(table);
  table.load = () => Promise.reject(new Error("No such board."));
  await expect(page.call("show", { value: "b" })).rejects.toThrow("No such board.");
  await page.advance(60_000);
  expect(table.loads).toEqual(["a", "b"]);
  expect(page.app.errors).toHaveLength(1);
});

test("an API route and a task can invalidate", async () => {
  const table = makeTable();
  globalThis.invalidateIn = (ctx) => ctx.invalidate(table.query, "a");
  const apiDir = writeFolder({ "hook.js": "export const POST = (_params, ctx) => globalThis.invalidateIn(ctx);" });
  const later = defineMethod("later", (_state, _req, ctx) => void ctx.task(() => ctx.invalidate(table.query, "a")));
  const { url } = await startApp({ ...table.live, methods: [later], apiDir });
  const ann = await joinPage(url);
  table.rows.a.push("two");
  await fetch(`${url}/api/hook`, { method: "POST" });
  await eventually(() => expect(textsOf(ann)).toHaveLength(2));
  table.rows.a.push("three");
  await ann.call("later");
  await eventually(() => expect(textsOf(ann)).toHaveLength(3));
});

test("a component watches while it is shown, and what it emits may invalidate", async () => {
  const table = makeTable();
  const tell = defineMethod("tell", (_state, _req, ctx) => ctx.emit("add", "two"));
  const Count = defineComponent({
    name: "Count",
    initialState: async (_props, ctx) => ({ cards: await ctx.watch(table.query, "a", { as: "cards" }) }),
    methods: [tell],
    loading: () => "...",
    view: ({ cards }) => <output onClick={tell}>{cards.length}</output>,
  });
  const view = ({ count }) => count === 0 && <Count onAdd={table.live.methods[0]} />;
  const page = await openBoard(table, { initialState: { count: 0 }, view });
  await eventually(() => page.find("output", "1"));
  await page.find("output").click();
  expect(page.find("output").text).toBe("2");
  await page.call("count");
  await page.call("add", { value: "three" });
  expect(table.loads).toEqual(["a", "a"]);
});

test("dates and bigints reach a view, and a page on bindings is told where they are", async () => {
  const rows = defineQuery("rows", () => [{ id: 1n, at: new Date(0) }]);
  const initialState = async (ctx) => ({ cards: await ctx.watch(rows, { as: "cards" }) });
  const view = ({ cards }) => <li>{cards[0].at.getUTCFullYear()}</li>;
  expect(shownBy(await openBoard(makeTable(), { initialState, view }))).toEqual(["1970"]);
  await expect(openBoard(makeTable(), { initialState })).rejects.toThrow(/cards\.0\.id is .*JSON/);
});

test.each([
  [(ctx) => ctx.watch("cards", "a", { as: "x" }), /ctx.watch takes what defineQuery returned/],
  [(ctx, query) => ctx.watch(query, "a"), /ctx.watch\(cards, arg, options\) takes an object \{ as \}/],
  [(ctx, query) => ctx.watch(query, "a", {}), /"as" must be a string/],
  [(ctx, query) => ctx.watch(query, { at: new Date() }, { as: "x" }), /the argument.at is/],
  [(ctx) => ctx.watch(makeTable().query, "a", { as: "x" }), /Two queries are named "cards"/],
  [
    (ctx) =>
      ctx.watch(
        defineQuery("map", () => [new Map()]),
        { as: "x" },
      ),
    /The query "map": the value.0 is/,
  ],
  [(ctx, query) => ctx.unwatch(query), /takes a key of the state/],
  [(ctx) => ctx.invalidate(() => {}), /ctx.invalidate takes what defineQuery returned/],
  [() => defineQuery(() => {}), /takes a name/],
  [() => defineQuery("name"), /takes a function/],
])("a mistake is named: %#", async (act, message) => {
  const table = makeTable();
  const wrong = defineMethod("wrong", async (_state, _req, ctx) => void (await act(ctx, table.query)));
  const page = await openBoard(table, { methods: [wrong] });
  await expect(page.call(wrong)).rejects.toThrow(message);
});

describe("a first state that lacks the watched key is refused", () => {
  const rows = defineQuery("misspelt", () => []);
  const watching = async (ctx) => ({ cards: await ctx.watch(rows, { as: "crads" }) });
  const Child = defineComponent({ name: "Child", initialState: (_props, ctx) => watching(ctx), view: () => null });

  test.each([
    ["in initialState", { initialState: watching }],
    ["in onQuery", { onQuery: async (_state, _params, ctx) => [await watching(ctx)] }],
    ["in a component", { view: () => <Child /> }],
  ])("%s", (_name, options) =>
    expect(openBoard(makeTable(), options)).rejects.toThrow('no such key. Did you mean "cards"?'),
  );
});
