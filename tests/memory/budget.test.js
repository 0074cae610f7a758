import { execFileSync } from "node:child_process";
import { expect, test } from "@jest/globals";
import { defineQuery } from "wirebind";
import { SHELL_HEADER, SHELL_VERSION } from "../../packages/protocol/frames.ts";
import { expectText, useBrowser } from "../support/browser.js";
import { joinPage, openSocket } from "../support/socket.js";
import { until } from "../support/wait.js";
import { BUDGET, MB, NOTHING_SHED, startTight } from "./tight-app.js";

const browser = useBrowser();

/** Joins and leaves, and waits until the server knows. */
async function leavePage({ app, url }, fields) {
  const client = await joinPage(url, fields);
  client.socket.close();
  await until(() => app.inspect().find(({ id }) => id === client.page).phase !== "attached");
  return client.page;
}

const feed = (app, round, size) => app.broadcast("clients", [{ round, news: "ab"[round % 2].repeat(size) }]);

test("by default the budget is two thirds of the heap, and a real collection is heard", () => {
  const program = `
    import { createApp } from "wirebind";
    const app = createApp();
    await app.listen({ port: 0 });
    globalThis.kept = Array.from({ length: 50 }, () => new Array(2 ** 17).fill(0.5));
    gc();
    while (app.stats().memory.usedBytes < 50 * 2 ** 20) await new Promise(setImmediate);
    console.log(app.stats().memory.maxBytes);
    await app.close();`;
  const flags = ["--max-old-space-size=300", "--expose-gc", "--input-type=module", "--eval", program];
  expect(Number(execFileSync(process.execPath, flags, { timeout: 30_000 }))).toBe(200 * MB);
});

test("a crawler's loads replace one another between collections, and a connected user goes on", async () => {
  const { app, url, logs, clock, load, ids, shed, close } = await startTight({ limits: { maxMemoryBytes: 2 * MB } });
  const user = await joinPage(url);
  const loaded = [];
  for (let count = 0; count < 40; count++) {
    loaded.push(await load("/?size=100000"));
    clock.pass(1000);
    expect(app.stats().memory.usedBytes).toBeLessThan(2.3 * MB);
  }
  const { unjoined } = shed();
  expect(unjoined).toBeGreaterThan(20);
  expect([ids(), shed()]).toEqual([[user.page, ...loaded.slice(unjoined)], { ...NOTHING_SHED, unjoined }]);
  expect((await user.call("add")).patch).toEqual({ count: 1 });
  await close();
  expect(logs.map((entry) => [entry.level, entry.code, entry.limits, entry.unjoined])).toEqual([
    ["warn", "shed", ["maxMemoryBytes"], 1],
    ["warn", "shed", ["maxMemoryBytes"], unjoined - 1],
  ]);
});

test("unjoined pages go first, then sleeping ones, and only then are loads refused", async () => {
  const running = await startTight({ graceMs: 0 });
  const { app, url, heap, clock, get, load, ids, shed } = running;
  const user = await joinPage(url, { tab: "t" });
  const sleepers = [await leavePage(running), await leavePage(running)];
  await load();
  await until(() => app.stats().pages.asleep === 3);
  clock.pass(1000);
  heap.measure(BUDGET + 1);
  expect(ids()).toEqual([user.page, ...sleepers]);
  heap.measure(BUDGET + 1);
  expect(ids()).toEqual([user.page, sleepers[1]]);

  heap.measure(2 * BUDGET);
  const { status, headers } = await get();
  expect([status, headers["retry-after"], headers["x-wirebind-error"]]).toEqual([503, "5", "too_many_pages"]);
  expect((await (await openSocket(url)).join()).code).toBe("too_many_pages");
  expect([shed(), heap.asked]).toEqual([{ ...NOTHING_SHED, unjoined: 1, asleep: 2, refused: 2 }, 2]);
  const back = await joinPage(url, { page: user.page, tab: "t", seen: 0 });
  expect((await back.call("add")).patch).toEqual({ count: 1 });

  heap.measure(BUDGET / 2);
  expect((await get()).status).toBe(200);
});

test("a page has time to join, and one that a restarting client asked for outlasts a crawler's", async () => {
  const { url, heap, clock, load, ids } = await startTight();
  const awaited = await load("/", { [SHELL_HEADER]: SHELL_VERSION });
  const crawled = await load();
  // The time stands before both loads, however slow this machine is.
  clock.pass(-60_000);
  heap.measure(BUDGET + 1);
  expect(ids()).toEqual([awaited, crawled]);
  clock.pass(61_000);
  heap.measure(BUDGET + 1);
  expect(ids()).toEqual([awaited]);
  await joinPage(url, { page: awaited });
});

test("shedding goes in steps, and sleeping pages wait for a new measurement after much has gone", async () => {
  const running = await startTight({ graceMs: 0 });
  const { heap, clock, load, shed } = running;
  await leavePage(running);
  for (let count = 0; count < 40; count++) await load("/?size=100000");
  clock.pass(1000);
  heap.measure(2 * BUDGET);
  expect(shed().unjoined).toBeLessThan(40);
  await until(() => heap.asked > 0);
  expect(shed()).toEqual({ ...NOTHING_SHED, unjoined: 40 });
});

test("a page that is shed runs onClose, and the value of its query goes", async () => {
  let loads = 0;
  let closed = 0;
  const rows = defineQuery("rows", () => ++loads);
  const initialState = async (ctx) => ({ rows: await ctx.watch(rows, { as: "rows" }) });
  const { heap, clock, load } = await startTight({ page: { initialState, onClose: () => void closed++ } });
  await load();
  await load();
  expect(loads).toBe(1);
  clock.pass(1000);
  heap.measure(2 * BUDGET);
  await until(() => closed === 2);
  heap.measure(0);
  await load();
  expect(loads).toBe(2);
});

test("a detached page loses its replay buffer before a connected one, which still resumes", async () => {
  const running = await startTight();
  const { app, url, heap, shed } = running;
  const user = await joinPage(url, { tab: "user" });
  const page = await leavePage(running, { tab: "away" });
  feed(app, 1, 50_000);
  await until(() => user.state.round === 1);
  heap.measure(BUDGET + 1);
  expect(shed()).toEqual({ ...NOTHING_SHED, replayBuffers: 1 });
  feed(app, 2, 50_000);
  await until(() => user.state.round === 2);
  heap.measure(2 * BUDGET);
  // The detached page has kept nothing since.
  expect(shed()).toEqual({ ...NOTHING_SHED, replayBuffers: 2 });
  expect((await joinPage(url, { page, tab: "away", seen: 0 })).state.round).toBe(2);

  await user.call("add");
  const back = await joinPage(url, { page: user.page, tab: "user", seen: 2 });
  expect(back.frames.map(({ t, patch, state }) => [t, patch ?? state])).toEqual([
    ["update", { count: 1 }],
    ["joined", undefined],
  ]);
});

test("stalled sockets share one total, the worst is cut first, and a reader who keeps up stays", async () => {
  const { app, url, heap, clock, shed } = await startTight({ limits: { maxBufferedBytes: Infinity } });
  const [worst, bad, user] = [await joinPage(url), await joinPage(url), await joinPage(url)];
  const attached = () => app.inspect().flatMap(({ id, phase }) => (phase === "attached" ? id : []));
  let round = 0;
  async function feedUntil(isDone) {
    while (!isDone()) {
      feed(app, ++round, 500_000);
      await user.call("add");
      clock.pass(100);
    }
  }
  const queued = () => app.stats().memory.usedBytes;
  worst.socket.pause();
  await feedUntil(() => queued() > 10 * MB);
  bad.socket.pause();
  heap.measure(BUDGET - 30 * MB);
  // No collection comes meanwhile, since a transport may keep its queues off the heap.
  await feedUntil(() => shed().slowReaders > 0);
  expect([attached(), shed().refused]).toEqual([[bad.page, user.page], 0]);
  expect(queued()).toBeLessThan(BUDGET);
  expect((await joinPage(url, { page: worst.page })).state.round).toBe(round);
});

test("a page that was shed goes live afresh when its browser comes", async () => {
  const { url, heap, clock, ids } = await startTight();
  let letIn;
  const scriptMayLoad = new Promise((resolve) => (letIn = resolve));
  const page = await browser.context.newPage();
  await page.route("**/_wb/client.js*", (route) => scriptMayLoad.then(() => route.continue()));
  await page.goto(url, { waitUntil: "commit" });
  const [first] = await until(() => ids().length > 0 && ids());
  clock.pass(1000);
  heap.measure(BUDGET + 1);
  expect(ids()).toEqual([]);
  letIn();
  await page.waitForSelector("html[wb-status=connected]");
  await page.click("button");
  await expectText(page, "output", "1");
  expect(ids()).toEqual([expect.not.stringContaining(first)]);
});
