// Redis goes back in time, as at a failover, or gets its commands in an unlucky order.
import { once } from "node:events";
import { createServer } from "node:net";
import { expect, test } from "@jest/globals";
import { createApp } from "wirebind";
import { redis } from "wirebind/redis";
import { SCRIPTS } from "../../packages/redis/scripts.ts";
import { afterTest } from "../support/app.js";
import { openSocket } from "../support/socket.js";
import { eventually, until } from "../support/wait.js";
import { becomeOwner, listen, server, store, useRedis } from "./own-redis.js";
import { startRooms } from "./rooms-app.js";

useRedis();

const run = (script, key, ...values) => store.eval(SCRIPTS[script], 1, key, ...values);

/** Gives what puts the key back as it is now. */
async function remember(key) {
  const [copy, lifeMs] = [await store.dumpBuffer(key), await store.pttl(key)];
  return () => store.restore(key, lifeMs, copy, "REPLACE");
}

/** A page that has gone from one process to another, which has stopped, while Redis still names the first as its owner. */
async function undoMove(options) {
  const prefix = crypto.randomUUID();
  const [a, b] = [await startRooms(server.url, prefix, options), await startRooms(server.url, prefix, options)];
  const first = await a.enter("tea");
  const goBack = await remember(`${prefix}:page:${first.page}`);
  await b.resume(first);
  await b.server.close();
  await goBack();
  return { prefix, first };
}

test("a page goes on when a failover gives it back to a living process that has let it go", async () => {
  const { prefix, first } = await undoMove();
  const site = await startRooms(server.url, prefix);
  const client = await site.resume(first);
  await eventually(() => expect(client.state.missed).toBe(1));
});

test("onClose runs for such a page if its browser does not come back", async () => {
  const closed = [];
  const { first } = await undoMove({ ttlMs: 500, sweepMs: 50, onClose: (ctx) => void closed.push(ctx.pageId) });
  await eventually(() => expect(closed).toEqual([first.page]));
});

test.each([
  ["fewer", ["new"]],
  ["as many", ["new", "newer"]],
  ["more", ["new", "newer", "newest"]],
])(
  "a browser that is ahead of an older copy gets a snapshot, when the copy has made %s frames since",
  async (_, news) => {
    const prefix = crypto.randomUUID();
    const a = await startRooms(server.url, prefix);
    const first = await a.enter("tea");
    const key = `${prefix}:page:${first.page}`;
    const goBack = await remember(key);
    for (const value of ["lost", "lost too"]) await first.call("hear", { value });
    await a.server.close();
    await goBack();

    // The copy runs for a while in a process that the browser does not reach.
    const backend = redis({ url: server.url, prefix });
    const b = await startRooms(server.url, prefix, { backend });
    await backend.find(first.page, undefined, "request");
    for (const value of news) b.say("tea", value);
    await eventually(() => expect(b.app.inspect()[0].state.heard).toEqual(news));
    const c = await startRooms(server.url, prefix);
    // The second join is that of a browser which the first answer has not reached.
    for (const client of [await c.resume(first), await c.resume(first)]) expect(client.state.heard).toEqual(news);
  },
);

/** A page of Ann's whose owner is the test. `closed` gets the pages whose `onClose` has run. */
async function ownAnnsPage() {
  const prefix = crypto.randomUUID();
  const closed = [];
  const options = { authenticate: () => "ann", onClose: (ctx) => void closed.push(ctx.pageId) };
  const [a, b] = [await startRooms(server.url, prefix, options), await startRooms(server.url, prefix, options)];
  const { page } = await a.enter();
  await a.server.close();
  const key = `${prefix}:page:${page}`;
  await becomeOwner(prefix, key);
  return { prefix, closed, b, page, key };
}

test.each([
  ["to nobody", ""],
  ["to a process that then dies", "dead token"],
])("onClose runs when the owner of a page that is being signed out lets it go %s", async (_, next) => {
  // The test is an owner that hears the notice too late to end the instance.
  const { prefix, closed, b, page, key } = await ownAnnsPage();
  const notices = await listen(`${prefix}:0:bus:{all}:common`);
  const signedOut = b.app.disconnect({ identity: "ann" });
  await until(() => notices[0]);
  await run("wbRelease", key, "owner token", "");
  await run("wbClaim", key, next, "");
  expect(await signedOut).toBe(1);
  await eventually(() => expect(closed).toEqual([page]));
});

test("a process that takes an instance over ends it if its user was signed out meanwhile", async () => {
  const { prefix, closed, b, page, key } = await ownAnnsPage();
  // So that only the notice can end it.
  await store.del(await store.keys(`${prefix}:person:*`));
  const asks = await listen(`${prefix}:0:bus:owner`);
  const socket = await openSocket(b.url);
  socket.send({ t: "join", v: 1, url: "/", page });
  await until(() => asks[0]);
  const notices = await listen(`${prefix}:0:bus:{all}:common`);
  await b.app.disconnect({ identity: "ann" });
  // What is published after the notice is heard after it.
  const witness = await b.enter();
  b.app.broadcast("clients", [{ isLater: true }]);
  await until(() => notices[0] && witness.state.isLater);
  await run("wbRelease", key, "owner token", "");
  await eventually(() => expect(closed).toEqual([page]));
});

test("a Redis that takes the connection and never answers stops the start", async () => {
  const silent = createServer((socket) => socket.on("error", () => {}).resume());
  await once(silent.listen(0, "127.0.0.1"), "listening");
  afterTest(() => silent.close());
  const backend = redis({ url: `redis://127.0.0.1:${silent.address().port}` });
  await expect(createApp({ backend }).listen({ port: 0 })).rejects.toThrow(/Redis at 127.*Socket timeout/);
});

test("an instance that moves away from a stopping process is told `missed`", async () => {
  const prefix = crypto.randomUUID();
  const [a, b] = [await startRooms(server.url, prefix), await startRooms(server.url, prefix)];
  const first = await a.enter("tea");
  first.call("load", { value: "tea" });
  await until(() => a.gate.open);
  // While it waits for that call, it drops the messages that it hears.
  const stopping = a.server.close();
  const joining = b.resume(first);
  await first.closed;
  a.gate.open();
  const [client] = await Promise.all([joining, stopping]);
  await eventually(() => expect(client.state.missed).toBe(1));
});

test("a save that comes after a later one changes nothing and publishes nothing", async () => {
  const key = crypto.randomUUID();
  const heard = await listen(key);
  const save = (version) =>
    run("wbSave", key, "token", version, "[]", `record ${version}`, 60_000, ...saying(key, version));
  for (const version of [1, 2, 3, 2, 1]) await save(version);
  expect(await store.hget(key, "base")).toBe("record 3");
  await save(4);
  await until(() => heard.includes("4"));
  expect(heard).toEqual(["1", "2", "3", "4"]);
});

test("a batch of messages that comes after a later one is not published again", async () => {
  const key = crypto.randomUUID();
  const heard = await listen(key);
  for (const batch of [9, 10, 9, 10, 11]) await run("wbSend", key, batch, ...saying(key, batch));
  await until(() => heard.includes("11"));
  expect(heard).toEqual(["9", "10", "11"]);
});

/** The arguments by which a script publishes this text to all. */
const saying = (bus, text) => [bus, "all", "", "@", text];
