// Every later release must open these fixtures. Never change one: a new format gets a new file beside them.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "@jest/globals";
import { memory } from "wirebind";
import { redis } from "wirebind/redis";
import { shop } from "../sessions/shop.js";
import { visitor } from "../sessions/visitor.js";
import { afterTest, writeFolder } from "../support/app.js";
import { startSite } from "../support/inline-site.js";
import { startRedis } from "../support/redis.js";
import { joinPage } from "../support/socket.js";
import { addressesOf, contentsOf, markupOf } from "../support/views.js";
import { eventually } from "../support/wait.js";
import { infoOf, joinAs, startStoredApp } from "./stored-app.js";
import { RICH, startStoredViews, tallied } from "./stored-views.jsx";

const readFixture = (name) => readFileSync(new URL(`../fixtures/${name}`, import.meta.url), "utf8");

function fromFile(name) {
  const state = readFixture(name);
  const records = state.trim().split("\n").slice(1, -1);
  return [memory({ file: join(writeFolder({ state }), "state") }), ...records.map((line) => JSON.parse(line).id)];
}

async function fromRedis(name) {
  const hashes = [JSON.parse(readFixture(name))].flat();
  const server = await startRedis();
  afterTest(server.stop);
  for (const { key, fields } of hashes) await server.command("HSET", key, ...Object.entries(fields).flat());
  return [redis({ url: server.url }), ...hashes.map(({ key }) => key.split(":").at(-1))];
}

test.each([
  ["instance-file-1.txt", fromFile],
  ["redis-hash-1.json", fromRedis],
])("%s opens whole", async (name, open) => {
  const [backend, page] = await open(name);
  // The fixtures hold the day on which they were made.
  const running = await startStoredApp(backend, { ttlMs: Number.MAX_SAFE_INTEGER });
  await expect(joinAs("bob", running, { page })).rejects.toThrow("page_gone");
  await expect(joinAs("ann", running, { page, tab: "other" })).rejects.toThrow("page_gone");

  const ann = await joinAs("ann", running, { page, seen: 3 });
  expect(ann.frames.slice(0, 4)).toMatchObject([
    { t: "update", seq: 4, ack: 4, patch: { count: 5, double: 10 } },
    { t: "error", seq: 5, ack: 5, code: "handler_error" },
    { t: "update", seq: 6, ack: 6 },
    { t: "update", seq: 7, ack: 7 },
  ]);
  expect(ann.frames.find(({ t }) => t === "joined").ack).toBe(7);
  await eventually(() => expect(infoOf(running, page).state.notes).toEqual(["first", "woken"]));
  running.app.pub("room", "add");
  await eventually(() => expect(infoOf(running, page).state).toMatchObject({ count: 6, answer: 42 }));
  expect(infoOf(running, page)).toMatchObject({
    url: "/?q=1",
    identity: { user: "ann" },
    store: { cart: { items: ["é😀"] } },
  });
  expect((await joinAs("ann", running, { page })).state).toEqual({ count: 6, double: 12, notes: ["first", "woken"] });
  expect(running.logs).toEqual([]);
});

test.each([
  ["instance-file-2.txt", fromFile],
  ["redis-hash-2.json", fromRedis],
])("%s opens whole", async (name, open) => {
  const [backend, viewed, rendered] = await open(name);
  const running = await startStoredViews(backend, { ttlMs: Number.MAX_SAFE_INTEGER });

  // The first component had a trigger waiting, and the second was in a channel.
  const view = await joinPage(running.url, { page: viewed, tab: "tab" });
  await eventually(() => expect(contentsOf(view.state, "output")).toEqual(["1", "2"]));
  running.app.pub("room", "add");
  await eventually(() => expect(contentsOf(view.state, "output")).toEqual(["1", "3"]));
  const { state, components } = infoOf(running, viewed);
  expect(state).toStrictEqual({ keys: ["a", 1], told: 3, rich: RICH });
  expect(components.map((each) => each.state)).toStrictEqual([tallied(1), tallied(3)]);

  const plain = await joinPage(running.url, { page: rendered, tab: "tab" });
  const answer = await plain.call(addressesOf(plain.state, "add")[0], {}, 2);
  expect(answer).toMatchObject({ patch: { told: 2 }, actions: [{ do: "focus" }] });
  expect(markupOf(plain.state)).toContain('title="1970-01-02T00:00:00.000Z">2<i><u>!</u></i></output>');
  expect(running.logs).toEqual([]);
});

test("instance-file-2-work.txt still says which cells hold work", async () => {
  const [backend, viewed, rendered] = fromFile("instance-file-2-work.txt");
  const running = await startStoredViews(backend, { ttlMs: Number.MAX_SAFE_INTEGER });
  const view = await joinPage(running.url, { page: viewed, tab: "tab" });
  await eventually(() => expect(view.state.$view.d).toEqual({ "": 1 }));
  const plain = await joinPage(running.url, { page: rendered, tab: "tab" });
  await eventually(() =>
    expect(Object.keys(plain.state.$view.d)).toEqual([addressesOf(plain.state, "add")[0].slice(4)]),
  );
});

test("instance-file-2-cookies.txt still has the cookies that were waiting", async () => {
  const [backend, page] = fromFile("instance-file-2-cookies.txt");
  const running = await startSite(shop({ backend, ttlMs: Number.MAX_SAFE_INTEGER }).site);
  const ann = visitor(running);
  const socket = await ann.join({ page });
  const late = () => socket.frames.map((frame) => frame["wb:cookies"]).filter((ticket) => ticket?.isLate);
  await eventually(() => expect(late()).toMatchObject([{ page }, { page, url: "/account" }]));
  for (const ticket of late()) await ann.redeem(ticket);
  expect(ann.cookies.get("theme")).toBe("dark");
  expect((await ann.get("/account")).text).toContain("ann Welcome");
  expect(running.logs).toEqual([]);
});
