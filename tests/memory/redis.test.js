import { expect, test } from "@jest/globals";
import { redis } from "wirebind/redis";
import { server, store, useRedis } from "../backends/own-redis.js";
import { afterTest } from "../support/app.js";
import { joinPage, openSocket } from "../support/socket.js";
import { eventually, until } from "../support/wait.js";
import { BUDGET, NOTHING_SHED, startTight } from "./tight-app.js";

useRedis();

const MINUTE = 60_000;
const start = (prefix, options, more) =>
  startTight({ backend: redis({ url: server.url, prefix, ...more }), ...options });
const minutesLeft = async (key) => Math.ceil((await store.pttl(key)) / MINUTE);

test("what unjoined pages put into Redis has a total", async () => {
  const { url, clock, load, shed } = await start("total", {}, { maxUnjoinedBytes: 100_000 });
  const user = await joinPage(url, { page: await load("/?size=90000") });
  const loaded = [];
  for (let count = 0; count < 10; count++) {
    loaded.push(await load("/?size=30000"));
    clock.pass(1000);
  }
  const kept = [user.page, ...loaded.slice(-3)].map((id) => `total:page:${id}`).sort();
  await eventually(async () => expect((await store.keys("total:page:*")).sort()).toEqual(kept));
  expect(shed()).toEqual({ ...NOTHING_SHED, unjoined: 7 });
});

test("a page that should have joined has a short life, also after its process has stopped", async () => {
  const { url, clock, load, ids, close } = await start("short");
  const [joined, expired] = [await load(), await load()];
  await joinPage(url, { page: joined });
  expect([await minutesLeft(`short:page:${joined}`), await minutesLeft(`short:page:${expired}`)]).toEqual([90, 8]);
  clock.pass(5 * MINUTE);
  await eventually(() => expect(ids()).toEqual([joined]));
  const left = await load();
  await close();
  expect([await minutesLeft(`short:page:${joined}`), await minutesLeft(`short:page:${left}`)]).toEqual([90, 8]);
});

test("a page with actions need never join, and keeps its whole life", async () => {
  const { load } = await start("actions", { page: { actions: { save: () => "saved" } } });
  expect(await minutesLeft(`actions:page:${await load()}`)).toBe(90);
});

test("a sleeping page that is shed stays in Redis, and goes on where it was", async () => {
  const { app, url, heap, ids, shed } = await start("asleep", { graceMs: 0 });
  const client = await joinPage(url);
  await client.call("add");
  client.socket.close();
  await until(() => app.stats().pages.asleep === 1);
  heap.measure(2 * BUDGET);
  expect([ids(), shed()]).toEqual([[], { ...NOTHING_SHED, asleep: 1 }]);
  expect((await joinPage(url, { page: client.page })).state.count).toBe(1);
});

test("while Redis is over maxmemory the health check fails, the log says why, and users are told", async () => {
  const { url, get, logs } = await start("full", { healthPath: "/health" });
  const client = await joinPage(url, { tab: "t" });
  const setMaxMemory = (bytes) => store.config("SET", "maxmemory", bytes);
  afterTest(() => setMaxMemory(0));
  await setMaxMemory(1);
  client.call("add");
  expect(await client.frame(({ t }) => t === "error")).toMatchObject({
    code: "unavailable",
    message: expect.stringContaining("no room"),
  });
  await client.closed;
  const [health, load] = [await get("/health"), await get()];
  expect([health.status, load.status, load.headers["retry-after"]]).toEqual([503, 503, "1"]);
  const again = { page: client.page, tab: "t", seen: 0 };
  expect((await (await openSocket(url)).join(again)).code).toBe("unavailable");

  await setMaxMemory(0);
  await eventually(async () => (await get("/health")).status === 200);
  const back = await joinPage(url, again);
  expect(back.frames[0]).toMatchObject({ ack: 1, patch: { count: 1 } });
  expect(logs.map(({ level, message }) => [level, message])).toEqual([
    ["error", expect.stringContaining("maxmemory")],
    ["info", "Redis has room again."],
  ]);
});
