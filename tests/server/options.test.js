import { expect, test } from "@jest/globals";
import { builtins, createApp, defineMethod } from "wirebind";
import { startApp } from "../support/app.js";
import { note, startMethods } from "../support/methods.js";
import { joinPage, openSocket } from "../support/socket.js";
import { until } from "../support/wait.js";

const named = (name) => defineMethod(name, () => {});

test.each([
  [{ initalState: {} }, 'Did you mean "initialState"?'],
  [{ initialState: [] }, '"initialState" must be an object or a function, but got a list'],
  [{ initialState: { at: new Date() } }, "initialState.at is a Date"],
  [{ methods: named("a") }, '"methods" must be a list'],
  [{ methods: [named("a"), () => {}] }, "methods[1] is a function"],
  [{ methods: [{ other: 1 }] }, "methods[0] is an object"],
  [{ methods: [named("a"), { a: named("a") }] }, 'Two methods are named "a"'],
  [{ methods: [named("update")] }, '"update" is the name of a built-in'],
  [{ derived: { total: 1 } }, '"derived" must be an object of functions'],
  [{ initialState: { total: 0 }, derived: { total: () => 1 } }, '"total" is derived'],
  [{ writable: "draft" }, '"writable" must be a list of strings'],
  [{ writable: ["a b"] }, '"a b" is not a path'],
  [{ onConnect: true }, '"onConnect" must be a function'],
  [{ onQuery() {} }, '"onQuery" works only on pages'],
  [{ dev: "true" }, '"dev" must be true or false'],
  [null, "createApp takes an object"],
])("createApp refuses bad options, case %#", (options, message) => {
  expect(() => createApp(options)).toThrow(message);
});

test.each([
  ["a name without spaces", ["two words", () => {}]],
  ["a name without spaces", [() => {}]],
  ["takes a function", ["a"]],
  ['Did you mean "internal"?', ["a", () => {}, { intenral: true }]],
  ["must be a Standard Schema", ["a", () => {}, { schema: {} }]],
])("defineMethod says: %s", (message, args) => {
  expect(() => defineMethod(...args)).toThrow(message);
});

test("a name with nothing in common is not suggested", () => {
  expect(() => createApp({ zq: 1 })).toThrow('has no "zq". It takes');
});

test("listen refuses a bad or busy port, and the app can listen afterwards", async () => {
  const { port } = await startApp();
  const app = createApp();
  await expect(app.listen({ port: "80" })).rejects.toThrow('"port" must be a whole number');
  await expect(app.listen({ port })).rejects.toThrow(/EADDRINUSE|in use/);
  const server = await app.listen({ port: 0 });
  expect(server.url).toBe(`http://127.0.0.1:${server.port}`);
  expect((await joinPage(server.url)).state).toEqual({});
  await server.close();
});

test("a module gives its methods and nothing else, and built-ins may be listed", async () => {
  const add = defineMethod("add", note);
  const cart = { add, default: add, TAX: 0.2, total: () => 0 };
  const { url } = await startApp({ initialState: { log: [] }, methods: [cart, builtins] });
  const page = await joinPage(url);
  await page.call("add", { value: 1 });
  expect(page.state.log).toEqual([1]);
  expect((await page.call("total")).code).toBe("unknown_method");
});

test("instances share neither id nor state, and the caller's object is left alone", async () => {
  const initialState = { log: [] };
  const { page, url } = await startMethods({ note }, { initialState });
  await page.call("note", { value: 1 });
  initialState.log.push("late");
  const other = await joinPage(url);
  expect(other.state).toEqual({ log: [] });
  expect(other.page).not.toBe(page.page);
  expect(Buffer.from(other.page, "base64url")).toHaveLength(16);
});

test("an async initialState gets ctx, and calls sent before the answer wait for it", async () => {
  const initialState = async (ctx) => ({ id: ctx.pageId, log: [ctx.params.room] });
  const { url } = await startApp({ initialState, methods: [defineMethod("note", note)] });
  const page = await openSocket(url);
  await Promise.all([page.join({ url: "/?room=a%20b" }), page.call("note", { value: 1 })]);
  expect(page.state).toEqual({ id: page.page, log: ["a b", 1] });
});

test("a bad initialState refuses the join and logs the cause", async () => {
  const { url, logs } = await startApp({ initialState: () => ({ seen: new Set() }) });
  expect((await (await openSocket(url)).join()).code).toBe("join_failed");
  expect(logs[0].text).toContain("initialState.seen is a Set");
});

test("onConnect runs before the first call, and its result is sent", async () => {
  const { page } = await startMethods({ note }, { onConnect: async (_ctx, info) => [{ log: [info] }] });
  await page.call("note", { value: 1 });
  expect(page.state.log).toEqual([{ resumed: false, missed: false }, 1]);
});

test("onClose reads the store and can tell other pages", async () => {
  const { page, url } = await startMethods(
    { note, name: (_state, req, ctx) => ctx.store.put("name", req.value) },
    { ttlMs: 1, sweepMs: 5, onClose: (ctx) => ctx.pub("clients", "note", { value: ctx.store.get("name") }) },
  );
  const other = await joinPage(url);
  await other.call("name", { value: "leaver" });
  other.socket.close();
  await until(() => page.state.log.length);
  expect(page.state.log).toEqual(["leaver"]);
});

test("closing the server runs each onClose once, even when one throws", async () => {
  const closed = [];
  const onClose = (ctx) => {
    if (closed.push(ctx.pageId) === 1) throw new Error("first");
  };
  const { page, url, server, logs } = await startMethods({}, { onClose });
  const other = await joinPage(url);
  await server.close();
  expect(closed).toEqual([page.page, other.page]);
  expect(logs.map((entry) => entry.text)).toEqual(["onClose failed. first"]);
});
