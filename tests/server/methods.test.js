import { expect, test } from "@jest/globals";
import * as v from "valibot";
import { defineMethod, dom, edit, html } from "wirebind";
import { z } from "zod";
import { gate, note, startMethods } from "../support/methods.js";
import { joinPage } from "../support/socket.js";
import { until } from "../support/wait.js";

const focus = dom.focus({ target: dom.id("a") });
const cycle = { list: [] };
cycle.list.push(cycle);

test.each([[undefined], [[]], [[{}]], [[{ count: 0 }, []]]])("%j is only acknowledged", async (result) => {
  const { page } = await startMethods({ run: () => result });
  expect(await page.call("run")).toEqual({ t: "update", seq: 1, ack: 1 });
});

test("diffs merge at the top level only, and travel with the actions", async () => {
  const { page } = await startMethods(
    { run: () => [{ user: { a: 2 }, body: html`<b>${"<"}</b>` }, [focus]] },
    { initialState: { user: { a: 1, b: 1 }, kept: true } },
  );
  expect((await page.call("run")).actions).toEqual([{ do: "focus", target: { node: "id", of: "a" } }]);
  expect(page.state).toEqual({ user: { a: 2 }, kept: true, body: "<b>&lt;</b>" });
});

test("newState replaces the state, stays on the server, and later patches fit the browser's copy", async () => {
  let seen;
  const { page } = await startMethods({
    run: () => [{ count: 1 }, [], { log: ["kept back"], hidden: "unsent" }],
    note(state, req) {
      seen = state;
      return note(state, req);
    },
  });
  expect((await page.call("run")).patch).toEqual({ count: 1 });
  expect((await page.call("get", { key: "hidden" })).code).toBe("bad_request");
  await page.call("note", { value: 2 });
  expect(seen).toEqual({ log: ["kept back"], hidden: "unsent" });
  expect(page.state).toEqual({ count: 1, log: ["kept back", 2] });
  expect(page.texts.join()).not.toContain("unsent");
});

test.each([
  ["it is null", () => null],
  ["it is an object", () => ({ count: 1 })],
  ["it is a list of 4", () => [{}, [], {}, {}]],
  ["diffs must be a plain object", () => [[1]]],
  ["actions must be a list, but is one action", () => [{}, focus]],
  ["actions.0 is an object", () => [{}, [{ do: "focus" }]]],
  ["actions.1 is a node", () => [{}, [focus, dom.id("a")]]],
  ["actions.0 uses dom.placeholder()", () => [{}, [dom.focus({ target: dom.placeholder() })]]],
  ["newState must be a plain object", () => [{}, [], null]],
  ["newState.a is a Set", () => [{}, [], { a: new Set() }]],
  ["diffs.a is a Map", () => [{ count: 5, a: new Map() }]],
  ["diffs.a.0.at is a Date", () => [{ a: [{ at: new Date() }] }]],
  ["diffs.a is a BigInt", () => [{ a: 1n }]],
  ["diffs.a.list.0 is a cycle", () => [{ a: cycle }]],
  ["diffs.a is NaN", () => [{ a: Number.NaN }]],
  ["diffs.a is Infinity", () => [{ a: 1 / 0 }]],
  ["diffs.a.b is undefined", () => [{ a: { b: undefined } }]],
  ["diffs.a.0 is undefined", () => [{ a: new Array(2) }]],
  ["diffs.a is a function", () => [{ a() {} }]],
  ["diffs.a is a Promise (await it first)", () => [{ a: Promise.reject(new Error("late")) }]],
])("a bad result is explained: %s", async (problem, run) => {
  const { page } = await startMethods({ run }, { dev: true });
  const { code, message } = await page.call("run");
  expect(code).toBe("bad_result");
  for (const part of ['"run"', problem, "[diffs, actions, newState]"]) expect(message).toContain(part);
  expect((await page.call("get", { key: "count" })).patch).toEqual({ count: 0 });
});

test("without dev, the cause is in the log and not in the frame", async () => {
  const { page, logs } = await startMethods({
    run: () => Promise.reject(new Error("password")),
    bad: () => [{ a: 1n }],
  });
  const message = `The method "run" failed. The server's log has the cause.`;
  expect(await page.call("run")).toEqual({ t: "error", seq: 1, ack: 1, code: "handler_error", message });
  expect((await page.call("bad")).message).not.toContain("BigInt");
  expect(logs.map((entry) => entry.text)).toEqual([
    expect.stringContaining("password"),
    expect.stringContaining("BigInt"),
  ]);
});

test("with dev, the frame has the cause and the stack", async () => {
  const { page } = await startMethods({ run: () => Promise.reject(new Error("why")) }, { dev: true });
  const stack = expect.stringContaining("methods.test.js");
  expect(await page.call("run")).toMatchObject({ message: 'The method "run" failed: why', stack });
});

test.each([[undefined], [null], ["text"], [Object.create(null)], [{ stack: cycle }]])(
  "throwing %p is survived",
  async (thrown) => {
    const { page } = await startMethods({ run: () => Promise.reject(thrown) }, { dev: true });
    expect((await page.call("run")).code).toBe("handler_error");
    expect((await page.call("noop")).t).toBe("update");
  },
);

test.each([
  ["a field", (state) => void state.count++],
  ["a list, after an await", async (state) => void (await state).log.push(1)],
])("mutating %s names the cure", async (_what, run) => {
  const { page } = await startMethods({ run }, { dev: true });
  expect((await page.call("run")).message).toContain("The state is immutable: return diffs, or use edit(");
});

test("calls run one at a time in order, and a slow one holds only its own page", async () => {
  const { opened, open } = gate();
  const { page, url } = await startMethods({ note, slow: (state, req) => opened.then(() => note(state, req)) });
  const values = [...Array(40).keys()];
  const answers = Promise.all(values.map((value) => page.call(value % 3 ? "note" : "slow", { value })));
  await (await joinPage(url)).call("noop");
  expect(page.frames).toHaveLength(1);
  open();
  await answers;
  expect(page.state.log).toEqual(values);
  expect(page.frames.slice(1).map((frame) => frame.ack - 1)).toEqual(values);
});

test("req has what was sent, and key only when given", async () => {
  const { page } = await startMethods({ run: (state, req) => note(state, { value: req }) });
  const full = { value: { a: [1, null] }, key: 0, element: "<b></b>" };
  await page.call("run", full);
  await page.call("run", { value: false });
  expect(page.state.log).toEqual([full, { value: false }]);
});

test("a method is a plain function, and prints its name", async () => {
  const ping = defineMethod("ping", (state) => [{ count: state.count + 1 }]);
  const { page } = await startMethods({ run: (state, req, ctx) => [{ log: ping(state, req, ctx) }] });
  await page.call("run");
  expect(page.state).toEqual({ count: 0, log: [{ count: 1 }] });
  expect(String(html`<a wb-on-click="${ping}"></a>`)).toBe('<a wb-on-click="ping"></a>');
});

test("an unknown method gets the nearest name; an internal one looks unknown but can be triggered", async () => {
  const { page, logs } = await startMethods({
    increment: (_state, _req, ctx) => void ctx.trigger("charge", { value: 1 }),
    charge: [note, { internal: true }],
  });
  expect((await page.call("incremnet")).message).toContain('Did you mean "increment"?');
  expect((await page.call("charg")).message).not.toContain('"charge"');
  for (const name of ["charge", "constructor", "__proto__", ""])
    expect((await page.call(name)).code).toBe("unknown_method");
  await page.call("increment");
  await until(() => page.state.log.length);
  expect(page.state.log).toEqual([1]);
  expect(logs).toEqual([]);
});

test.each([
  ["zod", z.object({ user: z.object({ name: z.string().trim().min(1, "Needed") }) })],
  [
    "async zod",
    z.object({
      user: z.object({
        name: z
          .string()
          .trim()
          .refine(async (name) => name, "Needed"),
      }),
    }),
  ],
  ["valibot", v.object({ user: v.object({ name: v.pipe(v.string(), v.trim(), v.minLength(1, "Needed")) }) })],
])("a %s schema refuses by field and hands over its output", async (_name, schema) => {
  const { page, logs } = await startMethods({ note: [note, { schema }] });
  expect(await page.call("note", { value: { user: { name: " " } } })).toMatchObject({
    code: "invalid",
    fields: { "user.name": "Needed" },
  });
  expect((await page.call("note")).code).toBe("invalid");
  await page.call("note", { value: { user: { name: " a " }, extra: 1 } });
  expect(page.state.log).toEqual([{ user: { name: "a" } }]);
  expect(logs).toEqual([]);
});

test("edit gives the changed keys only, and refuses what diffs cannot say", () => {
  const state = { count: 0, log: [] };
  expect(edit(state, (draft) => draft.count++)).toEqual({ count: 1 });
  expect(edit(state, () => {})).toEqual({});
  expect(() => edit(state, (draft) => delete draft.log)).toThrow('cannot delete the top-level key "log"');
  expect(() => edit(state, async () => {})).toThrow("cannot be async");
  expect(state).toEqual({ count: 0, log: [] });
});

test("derived values are sent only when they change, and methods do not see them", async () => {
  const { page } = await startMethods(
    { add: (state) => [{ count: state.count + 1 }], keys: (state) => [{ log: Object.keys(state) }] },
    {
      derived: {
        big: (state) => ({ is: state.count > 1 }),
        badge: (state) => html`<b>${state.log.length}</b>`,
        none() {},
      },
    },
  );
  expect(page.state).toEqual({ count: 0, log: [], big: { is: false }, badge: "<b>0</b>", none: null });
  expect(Object.keys((await page.call("add")).patch)).toEqual(["count"]);
  await page.call("add");
  await page.call("keys");
  expect(page.state).toMatchObject({ big: { is: true }, badge: "<b>2</b>", log: ["count", "log"] });
});

test("get resends the one key, of the state or derived", async () => {
  const { page } = await startMethods({}, { derived: { next: (state) => state.count + 1 } });
  expect((await page.call("get", { key: "count" })).patch).toEqual({ count: 0 });
  expect((await page.call("get", { key: "next" })).patch).toEqual({ next: 1 });
  expect((await page.call("get", { key: "cuont" })).message).toContain('Did you mean "count"?');
});

test("update sets writable paths only, to what a control can give", async () => {
  const initialState = { user: { name: "", admin: false }, rows: [{ text: "" }] };
  const { page } = await startMethods({}, { initialState, writable: ["user.name", "rows.*.text"] });
  for (const key of ["user", "user.admin", "rows.1.text", "other"]) {
    expect((await page.call("update", { key, value: true })).code).toBe("not_writable");
  }
  expect((await page.call("update", { key: "user.name", value: { a: 1 } })).code).toBe("bad_request");
  expect((await page.call("update", { value: { user: 1 } })).code).toBe("bad_request");
  await page.call("update", { key: "user.name", value: "n" });
  await page.call("update", { key: "rows.0.text", value: "t" });
  expect(page.state).toEqual({ user: { name: "n", admin: false }, rows: [{ text: "t" }] });
});

test("by default nothing is writable, and debug is off", async () => {
  const { page } = await startMethods({});
  expect((await page.call("update", { key: "count", value: 1 })).code).toBe("not_writable");
  expect(await page.call("debug")).toMatchObject({
    code: "unknown_method",
    message: expect.stringContaining("dev: true"),
  });
});

test("debug logs the store and does not send it", async () => {
  const { page, logs } = await startMethods(
    { keep: (_state, _req, ctx) => ctx.store.put("token", "s3cret") },
    { dev: true },
  );
  await page.call("keep");
  await page.call("debug");
  expect(logs[0].message).toContain("s3cret");
  expect(page.texts.join()).not.toContain("s3cret");
});
