import { expect, test } from "@jest/globals";
import { dom } from "wirebind";
import { z } from "zod";
import { gate, note, startMethods } from "../support/methods.js";
import { joinPage } from "../support/socket.js";

/** Three pages, of which the first two are in "room". */
async function startRoom(handlers, options) {
  const join = (_state, _req, ctx) => ctx.sub("room");
  const started = await startMethods({ note, join, ...handlers }, options);
  const pages = [started.page, await joinPage(started.url), await joinPage(started.url)];
  for (const page of pages.slice(0, 2)) await page.call("join");
  async function read(key = "log") {
    for (const page of pages) await page.call("noop");
    return pages.map((page) => page.state[key]);
  }
  return { ...started, pages, read };
}

test("pub runs once on each subscriber's own state, the sender's too", async () => {
  const { page, read } = await startRoom({ say: (_state, req, ctx) => ctx.pub("room", "note", req) });
  await page.call("join");
  await page.call("note", { value: "own" });
  await page.call("say", { value: "hi" });
  expect(await read()).toEqual([["own", "hi"], ["hi"], []]);
});

test("app.pub keeps order, reaches internal methods and skips missing ones", async () => {
  const { app, read, logs } = await startRoom({ hidden: [note, { internal: true }] });
  app.pub("room", "note", { value: 1 });
  app.pub("room", "missing");
  app.pub("empty", "note", { value: 0 });
  app.pub("clients", "hidden", { value: 2 });
  expect(await read()).toEqual([[1, 2], [1, 2], [2]]);
  expect(logs).toEqual([]);
});

test('a page can leave any channel but "clients"', async () => {
  const leave = (_state, _req, ctx) => {
    for (const channel of ["room", "clients", "never joined"]) ctx.unsub(channel);
    return [{ log: ctx.channels() }];
  };
  const { app, page, read } = await startRoom({ leave });
  await page.call("leave");
  app.pub("room", "note", { value: 1 });
  app.pub("clients", "note", { value: 2 });
  expect(await read()).toEqual([["clients", 2], [1, 2], [2]]);
});

test("what is published while a handler that subscribed is loading waits for it", async () => {
  const [entered, loaded] = [gate(), gate()];
  const load = (_state, _req, ctx) => {
    entered.open(ctx.sub("news"));
    return loaded.opened;
  };
  const { app, page, read } = await startRoom({ load });
  page.call("load");
  await entered.opened;
  app.pub("news", "note", { value: "new" });
  loaded.open([{ log: ["old"] }]);
  expect(await read()).toEqual([["old", "new"], [], []]);
});

test("one subscriber's failure does not reach the others", async () => {
  const picky = (state, req) => (state.log.length ? Promise.reject(new Error("no")) : note(state, req));
  const { app, page, read, logs } = await startRoom({ picky });
  await page.call("note", { value: 1 });
  app.pub("room", "picky", { value: 2 });
  expect(await read()).toEqual([[1], [2], []]);
  expect(logs).toHaveLength(1);
});

test("broadcast fits what each browser holds, with its actions and derived values", async () => {
  const { app, pages, read } = await startRoom({}, { derived: { size: (state) => state.log.length } });
  const log = ["a".repeat(40), "b"];
  await pages[0].call("note", { value: log[0] });
  app.broadcast("room", [{ log }, [dom.navigate({ url: "/next" })]]);
  expect(await read()).toEqual([log, log, []]);
  expect(await read("size")).toEqual([2, 2, 0]);
  expect(pages.map((page) => page.frames.filter((frame) => frame.actions).length)).toEqual([1, 1, 0]);
});

test("bad arguments are refused where they are given", async () => {
  const { app } = await startMethods({});
  expect(() => app.pub("", "noop")).toThrow("A channel's name");
  expect(() => app.pub("room")).toThrow("takes a method or its name");
  expect(() => app.pub("room", "noop", { value: 1n })).toThrow("req.value is a BigInt");
  expect(() => app.broadcast("room", { count: 1 })).toThrow("takes [diffs] or [diffs, actions]");
  expect(() => app.broadcast("room", [{}, [], {}])).toThrow("takes [diffs] or [diffs, actions]");
  expect(() => app.broadcast("room", [{ at: new Date() }])).toThrow("diffs.at is a Date");
});

test.each(["sub", "unsub", "pub"])("a browser may not %s by default", async (op) => {
  const { page } = await startMethods({ note });
  expect((await page.call(op, { channel: "room", method: "note" })).code).toBe("forbidden");
});

test("allowChannel decides each of a browser's requests", async () => {
  const asked = [];
  const allowChannel = async (request) => asked.push(request) > 0 && request.channel === "room";
  const { pages, read } = await startRoom({}, { allowChannel });
  await pages[2].call("sub", { channel: "room" });
  await pages[1].call("unsub", { channel: "room" });
  await pages[0].call("pub", { channel: "room", method: "note", value: 1 });
  expect((await pages[0].call("pub", { channel: "clients", method: "note", value: 2 })).code).toBe("forbidden");
  expect(await read()).toEqual([[1], [], [1]]);
  expect(asked.slice(0, 3)).toEqual([
    { op: "sub", channel: "room" },
    { op: "unsub", channel: "room" },
    { op: "pub", channel: "room", method: "note" },
  ]);
});

test.each([
  ["forbidden", { method: "hidden" }],
  ["forbidden", { method: "update", key: "count" }],
  ["forbidden", { method: "wb:query" }],
  ["bad_request", {}],
  ["bad_request", { method: "note", channel: "" }],
  ["bad_request", { method: "note", channel: "c".repeat(257) }],
  ["invalid", { method: "text" }],
])("a browser's bad pub is answered with %s, and nothing runs or is logged (%#)", async (code, req) => {
  const { page, read, logs } = await startRoom(
    { hidden: [note, { internal: true }], text: [note, { schema: z.string() }] },
    { allowChannel: () => true },
  );
  expect((await page.call("pub", { channel: "room", value: 1, ...req })).code).toBe(code);
  expect(await read()).toEqual([[], [], []]);
  expect(logs).toEqual([]);
});
