// Signing one person out, and onClose, where the instance's owner may be gone.
import { readFileSync } from "node:fs";
import { afterAll, beforeAll, expect, test } from "@jest/globals";
import { defineComponent, defineMethod, definePage } from "wirebind";
import { redis } from "wirebind/redis";
import { startApp } from "../support/app.js";
import { pageIdOf } from "../support/http.js";
import { startSite } from "../support/inline-site.js";
import { startRedis } from "../support/redis.js";
import { startRelay } from "../support/relay.js";
import { joinPage, openSocket } from "../support/socket.js";
import { eventually } from "../support/wait.js";
import { joinAs, startStoredApp } from "./stored-app.js";

let server;
beforeAll(async () => {
  server = await startRedis();
});
afterAll(() => server.stop());

const as = (id, device = "phone") => ({ headers: { "x-user": `${id} ${device}` } });
const PEOPLE = {
  authenticate(request) {
    const [id, device] = request.headers.get("x-user").split(" ");
    return { id, device };
  },
  identityKey: ({ id }) => id,
};

/** Processes of one app, with a prefix of their own. `closed` has what each `onClose` found in the store. */
function makeApp(options) {
  const prefix = crypto.randomUUID();
  const closed = [];
  const methods = [
    defineMethod("note", (_state, { value }, ctx) => void ctx.store.put("note", value)),
    defineMethod("leave", (_state, _req, ctx) => void ctx.disconnect({ identity: ctx.identity })),
  ];
  const onClose = (ctx) => void closed.push(ctx.store.get("note"));
  const start = (url = server.url) =>
    startApp({ ...PEOPLE, initialState: {}, methods, onClose, backend: redis({ url, prefix }), ...options });
  async function open(site, id, device) {
    const client = await joinPage(site.url, {}, as(id, device));
    await client.call("note", { value: `${id} ${device}` });
    return client;
  }
  const keys = (kind) => server.command("KEYS", `${prefix}:${kind}*`);
  return { prefix, closed, start, open, keys };
}

async function countCommands(name) {
  const stats = await server.command("INFO", "commandstats");
  return Number(new RegExp(`cmdstat_${name}:calls=(\\d+)`).exec(stats)?.[1] ?? 0);
}

/** Copies a stored instance, as if many other pages were open. */
function storeCopies(prefix, page, count) {
  const script = `local dump = redis.call('DUMP', KEYS[1])
    for i = 1, ARGV[2] do redis.call('RESTORE', ARGV[1] .. i, 600000, dump) end`;
  return server.command("EVAL", script, 1, `${prefix}:page:${page}`, `${prefix}:page:copy`, count);
}

test("naming a person ends their pages and sockets everywhere, and reads no other page", async () => {
  const { prefix, closed, start, open, keys } = makeApp();
  const [here, there, stopped] = [await start(), await start(), await start()];
  const tabs = [await open(here, "ann", "phone"), await open(there, "ann", "desk")];
  const left = await open(stopped, "ann", "tablet");
  await stopped.server.close();
  tabs.push(await openSocket(there.url, as("ann", "watch")));
  const bob = await open(there, "bob", "phone");
  await storeCopies(prefix, bob.page, 5000);

  await server.command("CONFIG", "RESETSTAT");
  expect(await here.app.disconnect({ key: "ann" })).toBe(3);
  for (const tab of tabs) await tab.frame(({ code }) => code === "disconnected");
  await eventually(() => expect(closed.toSorted()).toEqual(["ann desk", "ann phone", "ann tablet"]));
  const counts = await Promise.all(["scan", "keys", "hget", "hmget", "hgetall"].map(countCommands));
  expect(counts.slice(0, 2)).toEqual([0, 0]);
  expect(counts.reduce((sum, count) => sum + count)).toBeLessThan(50);

  await expect(joinPage(here.url, { page: left.page }, as("ann", "tablet"))).rejects.toThrow("page_gone");
  expect(await keys("person")).toHaveLength(1);
  const other = await openSocket(here.url, as("bob", "desk"));
  bob.call("leave");
  for (const tab of [bob, other]) await tab.frame(({ code }) => code === "disconnected");
  await eventually(async () => expect([await keys("person"), await keys("closing")]).toEqual([[], []]));
  expect([closed.length, here.logs, there.logs]).toEqual([4, [], []]);
});

test("a person's index drops what has expired, and lasts as long as an open page", async () => {
  const { start, open, keys } = makeApp({ onClose: undefined, ttlMs: 1000 });
  const site = await start();
  const { page } = await open(site, "ann");
  const [key] = await keys("person");
  const firstExpiry = Number(await server.command("ZSCORE", key, page));
  await server.command("ZADD", key, Date.now() - 1, "expired");

  await eventually(() => Date.now() > firstExpiry);
  expect(await server.command("ZRANGE", key, 0, -1)).toEqual([page]);
  expect(await server.command("PTTL", key)).toBeGreaterThan(0);
  expect(await keys("closing")).toEqual([]);
});

test("a page stored without the index is found by a function, and by name once it has been resumed", async () => {
  const { key, fields } = JSON.parse(readFileSync(new URL("../fixtures/redis-hash-1.json", import.meta.url), "utf8"));
  const store = () => server.command("HSET", key, ...Object.entries(fields).flat());
  const start = () => startStoredApp(redis({ url: server.url }), { ttlMs: Number.MAX_SAFE_INTEGER });
  const [site, stopped] = [await start(), await start()];
  const identity = { user: "ann" };
  await store();
  expect(await site.app.disconnect({ identity })).toBe(0);
  expect(await site.app.disconnect(({ user }) => user === "ann")).toBe(1);

  await store();
  await joinAs("ann", stopped, { page: key.split(":").at(-1) });
  await stopped.server.close();
  expect(await site.app.disconnect({ identity })).toBe(1);
  expect(await server.command("HEXISTS", key, "base")).toBe(0);
});

test("disconnect says what is wrong with whom it is given", async () => {
  const { app } = await startApp();
  expect(() => app.disconnect("ann")).toThrow("{ identity } or { key }, but got");
  expect(() => app.disconnect({ key: "ann", identity: "ann" })).toThrow("{ identity } or { key }, but got");
  expect(() => app.disconnect({ identity: undefined })).toThrow("names nobody");
  expect(() => app.disconnect({ key: "ann" })).toThrow("needs the option identityKey");
});

test("onClose runs once when the owner has stopped or is cut off, and the sweep reads no other page", async () => {
  const { prefix, closed, start, open, keys } = makeApp({ ttlMs: 1000, sweepMs: 50 });
  const relay = await startRelay(server.port);
  const [stopped, cutOff] = [await start(), await start(`redis://127.0.0.1:${relay.port}`)];
  const living = [await start(), await start()];
  const stays = await open(living[0], "cy", "stays");
  await storeCopies(prefix, stays.page, 5000);
  await server.command("CONFIG", "RESETSTAT");

  await open(stopped, "ann", "stopped");
  await open(cutOff, "bob", "cut off");
  // To Redis and the others, that is a crash with the page open.
  relay.hold();
  const stoppedAt = Date.now();
  await stopped.server.close();
  await eventually(() => closed.length > 0);
  expect(Date.now() - stoppedAt).toBeGreaterThanOrEqual(1000);
  await eventually(() => expect(closed).toEqual(["ann stopped", "bob cut off"]));
  expect(await countCommands("scan")).toBe(0);
  expect(await countCommands("hgetall")).toBeLessThan(50);

  relay.release();
  await eventually(() => expect(cutOff.app.inspect()).toEqual([]));
  expect(closed).toHaveLength(2);
  await eventually(async () =>
    expect(await server.command("ZRANGE", `${prefix}:closing`, 0, -1)).toEqual([stays.page]),
  );
  expect(await keys("person")).toHaveLength(1);
  expect(living.flatMap(({ logs }) => logs)).toEqual([]);
});

test("an owner that is cut off leaves an expired page to the process that can reach Redis", async () => {
  const { closed, start, open } = makeApp({ ttlMs: 3000, sweepMs: 50 });
  const relay = await startRelay(server.port);
  const cutOff = await start(`redis://127.0.0.1:${relay.port}`);
  await start();
  const client = await open(cutOff, "ann", "phone");
  relay.hold();
  client.socket.close();
  await eventually(() => closed.length > 0);
  expect(cutOff.app.inspect()).toHaveLength(1);

  relay.release();
  await eventually(() => expect(cutOff.app.inspect()).toEqual([]));
  expect(closed).toEqual(["ann phone"]);
});

test("a process that starts after the expiry migrates the page, and closes its components too", async () => {
  const prefix = crypto.randomUUID();
  const ran = [];
  const Part = defineComponent({
    name: "Part",
    initialState: () => ({}),
    onClose: () => void ran.push("component"),
    view: () => <p>part</p>,
  });
  const start = (stateVersion) => {
    const index = definePage({
      initialState: {},
      stateVersion,
      migrate(state, _from, ctx) {
        ctx.store.put("shape", "new");
        return state;
      },
      methods: [defineMethod("late", () => void ran.push("trigger"))],
      onDisconnect: (ctx) => void ctx.trigger("late", {}, 200),
      onClose: (ctx) => void ran.push(`page ${ctx.store.get("shape")}`),
      view: () => <Part />,
    });
    return startSite({ pages: { index }, backend: redis({ url: server.url, prefix }), ttlMs: 400, sweepMs: 50 });
  };
  const first = await start(1);
  await joinPage(first.url, { page: pageIdOf(await (await fetch(first.url)).text()) });
  await first.server.close();
  const stoppedAt = Date.now();
  await eventually(() => Date.now() > stoppedAt + 400 * 1.5);
  expect(ran).toEqual([]);

  const second = await start(2);
  await eventually(() => expect(ran).toEqual(["component", "page new"]));
  expect([second.app.inspect(), second.logs]).toEqual([[], []]);
});
