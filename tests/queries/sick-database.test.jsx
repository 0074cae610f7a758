import { expect, test } from "@jest/globals";
import { defineMethod, defineQuery } from "wirebind";
import { startApp } from "../support/app.js";
import { joinPage } from "../support/socket.js";
import { until } from "../support/wait.js";
import { gate } from "../views/open.jsx";
import { makeTable, openBoard, shownBy, textsOf, WAYS } from "./board.jsx";

const boards = (count) => Array.from({ length: count }, (_, at) => `board ${at}`);
const away = () => Promise.reject(new Error("The database is away."));

/** An app in which one page watches each board, in this order. */
async function startBoards(table, count, { methods = [], ...options }) {
  const started = await startApp({ ...table.live, methods: [...table.live.methods, ...methods], ...options });
  const pages = [];
  for (const board of boards(count))
    pages.push(await joinPage(started.url, { url: `/?board=${encodeURIComponent(board)}` }));
  table.loads.length = 0;
  return { ...started, pages };
}

function holdLoads(table) {
  const released = gate();
  table.load = (read) => released.then(read);
  return released;
}

test("while a loader hangs, a new visitor and a writer get the last value, and the fresh one when it comes", async () => {
  const table = makeTable();
  const both = defineMethod("both", async (_state, _req, ctx) => {
    table.rows.a.push("two");
    ctx.invalidate(table.query, "a");
    return [{ cards: await ctx.watch(table.query, "a", { as: "cards" }) }];
  });
  const { url, app } = await startApp({ ...table.live, methods: [both], limits: { handlerTimeoutMs: 1000 } });
  const ann = await joinPage(url);
  const released = holdLoads(table);
  app.invalidate(table.query, "a");
  const [answer, bob] = await Promise.all([ann.call("both"), joinPage(url)]);
  expect([answer.t, textsOf(ann), textsOf(bob)]).toEqual(["update", ["one"], ["one"]]);
  released.resolve();
  await until(() => textsOf(ann).length === 2 && textsOf(bob).length === 2);
});

test("writes do not cut short the backoff of a loader that keeps failing, and the last of them is shown", async () => {
  const table = makeTable();
  const page = await openBoard(table);
  table.load = away;
  for (let write = 0; write < 30; write++) await page.call("add", { value: write });
  expect(table.loads).toHaveLength(1 + 5);
  await page.advance(250);
  await page.app.invalidate(table.query);
  expect(table.loads).toHaveLength(1 + 6);
  expect(shownBy(await page.app.open("/"))).toEqual(["one"]);
  table.load = (read) => read();
  await page.advance(500);
  expect(shownBy(page)).toHaveLength(31);
});

test("a query logs ten failures a minute, and then says how many it left out", async () => {
  const table = makeTable();
  const logged = [];
  const logger = { info() {}, warn() {}, error: (_fields, message) => logged.push(message) };
  const { app } = await openBoard(table, WAYS.bindings, { logger });
  for (const board of boards(14)) await app.open(`/?board=${board}`);
  table.load = away;
  await app.invalidate(table.query);
  await app.advance(59_000);
  expect(logged).toHaveLength(10);
  await app.advance(30_000);
  expect(logged[10]).toMatch(/"cards" failed to load. \d+ earlier failures were not logged/);
});

test.each([
  ["all arguments", (ctx, query) => ctx.invalidate(query)],
  ["each argument", (ctx, query) => boards(12).map((board) => ctx.invalidate(query, board))],
])("an invalidation of %s loads a few at a time, and the caller's own first", async (_name, invalidate) => {
  const table = makeTable();
  const write = defineMethod("write", (_state, _req, ctx) => void invalidate(ctx, table.query));
  const { pages } = await startBoards(table, 12, { methods: [write], limits: { maxLoadsPerQuery: 3 } });
  let [running, most] = [0, 0];
  table.load = async () => {
    most = Math.max(most, ++running);
    await new Promise(setImmediate);
    running--;
    return [{ id: 0, text: "new" }];
  };
  await pages[11].call("write");
  expect([table.loads[0], textsOf(pages[11])]).toEqual(["board 11", ["new"]]);
  await until(() => pages.every((page) => textsOf(page)[0] === "new"));
  expect([most, table.loads.length]).toEqual([3, 12]);
});

test("first loads keep to the limit too, and go ahead of those that nobody waits for", async () => {
  const table = makeTable();
  const { url, app } = await startBoards(table, 5, { limits: { maxLoadsPerQuery: 2 } });
  const released = holdLoads(table);
  const reloaded = app.invalidate(table.query);
  const joining = joinPage(url);
  await until(() => app.stats().pages.total === 6);
  expect(table.loads).toEqual(boards(2));
  released.resolve();
  await Promise.all([reloaded, joining]);
  expect(table.loads[2]).toBe("a");
});

test("loads that hang hold up no other query, and a loader may wait for another load", async () => {
  const table = makeTable();
  let outside = async () => 0;
  const other = defineQuery("other", (name) => (name === "outer" ? outside() : name));
  const follow = defineMethod("follow", async (_state, _req, ctx) => [
    {
      outer: await ctx.watch(other, "outer", { as: "outer" }),
      inner: await ctx.watch(other, "inner", { as: "inner" }),
    },
  ]);
  const { app, pages } = await startBoards(table, 3, { methods: [follow], limits: { maxLoadsPerQuery: 1 } });
  const released = holdLoads(table);
  app.invalidate(table.query);
  await pages[0].call("follow");
  expect(pages[0].state).toMatchObject({ outer: 0, inner: "inner" });
  outside = () => app.invalidate(other, "inner").then(() => 1);
  await app.invalidate(other, "outer");
  await until(() => pages[0].state.outer === 1);
  released.resolve();
});
