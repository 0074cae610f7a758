import { channel } from "node:diagnostics_channel";
import { expect, test } from "@jest/globals";
import { defineMethod, definePage } from "wirebind";
import { afterTest, startApp } from "../support/app.js";
import { moveClock } from "../support/clock.js";
import { countRuns, hog } from "../support/hog.js";
import { startSite } from "../support/inline-site.js";
import { openLink } from "../support/poll.js";
import { joinPage, openSocket } from "../support/socket.js";
import { visit } from "../support/views.js";
import { until } from "../support/wait.js";
import { gate } from "../views/open.jsx";

const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));
const LARGE = "x".repeat(300_000);

test.each([
  [0, 0],
  [0, 1],
  [0, 2],
  [1, 0],
  [5, 1],
])("a call that comes during turn %i of a flood is the next to run, after %i slow calls", async (during, earlier) => {
  const order = [];
  let answer;
  const heavy = defineMethod("heavy", () => {
    if (order.push("flood") === during + 1) answer = bob.call("light");
    hog();
  });
  const light = defineMethod("light", () => void order.push("bob"));
  const { url } = await startApp({ methods: [heavy, light, defineMethod("slow", () => void hog())] });
  const [ann, bob] = [await joinPage(url), await joinPage(url)];
  for (let count = 0; count < earlier; count++) await ann.call("slow");
  const answers = await Promise.all(times(12, () => ann.call("heavy")));
  await answer;
  expect(order.indexOf("bob")).toBe(during + 1);
  expect(ann.frames.slice(1 + earlier)).toEqual(answers);
});

test("a call that finds the slice used up goes ahead of the page that used it", async () => {
  const order = [];
  const note = defineMethod("note", (_state, { value }) => {
    order.push(value);
    hog();
  });
  const { url } = await startApp({ methods: [note] });
  const [ann, bob] = [await joinPage(url), await joinPage(url)];
  await Promise.all([...times(6, () => ann.call("note", { value: "ann" })), bob.call("note", { value: "bob" })]);
  expect(order.indexOf("bob")).toBeLessThanOrEqual(1);
});

test("a burst in one polling request yields between its turns", async () => {
  const runs = countRuns();
  const { port } = await startApp({ methods: [defineMethod("heavy", () => hog(runs.note()))] });
  const link = await openLink([port]);
  await link.join();
  await link.send(...times(12, (at) => ({ t: "call", id: at + 1, method: "heavy" })));
  await link.frame(({ ack }) => ack === 12);
  expect(runs).toMatchObject({ total: 12, most: 1 });
});

test("pages that join at once take turns with the event loop", async () => {
  const { url } = await startApp();
  const pages = await Promise.all(times(12, () => joinPage(url, { tab: "tab" })));
  const sockets = await Promise.all(pages.map(() => openSocket(url)));
  const runs = countRuns();
  const onJoin = () => hog(runs.note());
  channel("wirebind:join").subscribe(onJoin);
  afterTest(() => channel("wirebind:join").unsubscribe(onJoin));
  const answers = await Promise.all(sockets.map((socket, at) => socket.join({ page: pages[at].page, tab: "tab" })));
  expect(answers.map(({ t }) => t)).toEqual(times(12, () => "joined"));
  expect(runs.total).toBe(12);
  expect(runs.most).toBeLessThanOrEqual(2);
});

test("pages whose handlers wait for one promise do not all render in one go", async () => {
  const [opened, runs] = [gate(), countRuns()];
  let waiting = 0;
  const wait = defineMethod("wait", async () => {
    waiting++;
    await opened;
    return [{ isDone: true }];
  });
  const view = ({ isDone }) => (isDone && hog(runs.note())) || "Text";
  const site = await startSite({ pages: { index: definePage({ initialState: {}, methods: [wait], view }) } });
  const answers = (await Promise.all(times(12, () => visit(site)))).map((page) => page.call("wait"));
  await until(() => waiting === 12);
  opened.resolve();
  await Promise.all(answers);
  expect(runs.total).toBe(12);
  expect(runs.most).toBeLessThanOrEqual(2);
});

test("a large view is sent again only a few times in a row, and once more as time passes", async () => {
  const site = await startSite({ pages: { index: definePage({ view: () => LARGE }) } });
  const page = await visit(site);
  const answers = await Promise.all(times(200, () => page.call("wb:view")));
  expect(answers[0].t).toBe("update");
  expect(answers.filter(({ code }) => code === "rate_limited").length).toBeGreaterThan(180);
  moveClock(2000);
  expect((await page.call("wb:view")).t).toBe("update");
});

test.each([
  ["a snapshot", undefined],
  ["a replay", 0],
])("a join that asks for %s again and again has to wait, and is then answered", async (_what, seen) => {
  const grow = defineMethod("grow", () => [{ text: LARGE }]);
  const { url, app } = await startApp({ methods: [grow] });
  const first = await joinPage(url, { tab: "tab" });
  await first.call("grow");
  const sockets = await Promise.all(times(40, () => openSocket(url)));
  for (const socket of sockets) socket.join({ page: first.page, tab: "tab", seen });
  await until(() => app.stats().joins >= 9);
  await (await joinPage(url)).call("grow");
  const { joins } = app.stats();
  expect(joins).toBeLessThan(25);
  await until(() => app.stats().joins > joins);
});

test("a flood of `get` for a large value is slowed, and holds up no other page", async () => {
  const { url } = await startApp({ initialState: { text: LARGE } });
  const [ann, bob] = [await joinPage(url), await joinPage(url)];
  const answers = times(11, () => ann.call("get", { key: "text" }));
  await answers[6];
  await bob.call("get", { key: "text" });
  expect(ann.frames.length).toBeLessThan(12);
  moveClock(60_000);
  expect((await Promise.all(answers)).map(({ t }) => t)).toEqual(times(11, () => "update"));
});
