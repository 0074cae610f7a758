import { spawn } from "node:child_process";
import { once } from "node:events";
import { expect, test } from "@jest/globals";
import { defineMethod, dom, invalid } from "wirebind";
import { afterTest, startApp } from "../support/app.js";
import { moveClock } from "../support/clock.js";
import { gate } from "../support/methods.js";
import { joinPage, openSocket } from "../support/socket.js";
import { eventually, until } from "../support/wait.js";

const add = defineMethod("add", (state) => [{ count: state.count + 1 }]);
const fail = defineMethod("fail", () => {
  throw new Error("Meant to fail.");
});

async function startCounter({ methods = [], ...options } = {}) {
  const connects = [];
  const started = await startApp({
    initialState: { count: 0 },
    methods: [add, fail, ...methods],
    onConnect: (_ctx, info) => void connects.push(info),
    ...options,
  });
  const info = (client) => started.app.inspect().find(({ id }) => id === client.page);
  return {
    ...started,
    connects,
    info,
    join: (fields, socketOptions) => joinPage(started.url, { tab: "a", ...fields }, socketOptions),
    async drop(client, phase) {
      client.socket.terminate();
      await until(() => info(client)?.phase === phase);
    },
  };
}

test("a detached instance goes on running, and its updates are replayed before joined", async () => {
  let context;
  const keep = defineMethod("keep", (_state, _req, ctx) => {
    context = ctx;
  });
  const { app, join, drop, info, connects } = await startCounter({ methods: [keep] });
  const first = await join();
  await first.call("keep");
  expect(info(first).phase).toBe("attached");
  await drop(first, "detached");
  context.trigger(add);
  app.pub("clients", add);
  await until(() => info(first).state.count === 2);
  expect(context.signal.aborted).toBe(false);

  const second = await join({ page: first.page, seen: 1 });
  expect(second.frames).toMatchObject([{ seq: 2, patch: { count: 1 } }, { seq: 3, patch: { count: 2 } }, { ack: 1 }]);
  expect(second.state).toBeUndefined();
  await eventually(() =>
    expect(connects).toEqual([
      { resumed: false, missed: false },
      { resumed: true, missed: false },
    ]),
  );
});

test("pages that heard the same broadcasts are each replayed them under their own numbers", async () => {
  const { app, join, drop } = await startCounter();
  const [behind, ahead] = [await join(), await join()];
  for (let count = 0; count < 8; count++) await ahead.call("noSuchMethod");
  app.broadcast("clients", [{ count: 5 }, [dom.navigate({ url: "/next" })]]);
  app.broadcast("clients", [{ count: 6 }]);
  app.broadcast("clients", [{}, [dom.navigate({ url: "/next" })]]);

  for (const [client, last] of [
    [behind, 3],
    [ahead, 11],
  ]) {
    await client.frame(({ seq }) => seq === last);
    await drop(client, "detached");
    const again = await join({ page: client.page, seen: 0 });
    expect(again.texts.slice(0, -1)).toEqual(client.texts.slice(1));
    expect(again.frames.slice(-4, -1).map(({ seq, patch, actions }) => [seq, patch, actions?.length])).toEqual([
      [last - 2, { count: 5 }, 1],
      [last - 1, { count: 6 }, undefined],
      [last, undefined, 1],
    ]);
  }
});

test("sleep aborts tasks, holds timers and leaves channels; waking undoes the last two", async () => {
  let context;
  let signal;
  const start = defineMethod("start", (_state, _req, ctx) => {
    context = ctx;
    ctx.sub("room");
    ctx.task((given) => {
      signal = given;
      return once(given, "abort");
    });
  });
  const { app, join, drop, info, connects } = await startCounter({ methods: [start], graceMs: 0 });
  const [sleeper, witness] = [await join(), await join()];
  await sleeper.call("start");
  await until(() => signal);
  await drop(sleeper, "asleep");
  expect(signal.aborted).toBe(true);

  context.trigger(add, {}, 1);
  app.broadcast("room", [{ count: 100 }]);
  // The same timer, set later on a page that is awake, shows that the sleeper's is overdue.
  await witness.call("start");
  context.trigger(add, {}, 1);
  await until(() => witness.state.count === 1);
  expect(info(sleeper).state).toEqual({ count: 0 });

  const woken = await join({ page: sleeper.page, seen: 1 });
  expect(woken.frames[0]).toMatchObject({ t: "joined", state: { count: 0 } });
  await until(() => woken.state.count === 1);
  app.pub("room", add);
  await until(() => woken.state.count === 2);
  expect(connects.at(-1)).toEqual({ resumed: true, missed: true });
});

test("a full replay buffer gives a snapshot that still names the calls that failed", async () => {
  const { join, drop, connects } = await startCounter({ limits: { maxBufferedBytes: 400 } });
  const first = await join();
  await first.call("fail");
  for (let count = 0; count < 20; count++) await first.call("add");
  await drop(first, "detached");

  const second = await join({ page: first.page, seen: 0 });
  expect(second.frames).toMatchObject([
    { t: "joined", state: { count: 20 }, seq: 21, ack: 21, failed: [{ ack: 1, code: "handler_error" }] },
  ]);
  await eventually(() => expect(connects.at(-1)).toEqual({ resumed: true, missed: true }));
  second.send({ t: "call", id: 21, method: "add", req: {} });
  expect(await second.call("add", {}, 22)).toMatchObject({ seq: 22, patch: { count: 21 } });
});

test("errors that answer no call do not crowd a failed call out of the snapshot", async () => {
  const limits = { maxBufferedBytes: 4000, maxQueue: 2 };
  const { app, join, drop, logs } = await startCounter({ dev: true, limits });
  const first = await join();
  await first.call("fail");
  await drop(first, "detached");
  for (let count = 2; count <= 50; count++) {
    app.pub("clients", fail);
    await until(() => logs.length === count);
  }
  const second = await join({ page: first.page, seen: 0 });
  expect(second.frames[0].failed.map(({ ack }) => ack)).toEqual([1]);
});

test("a newer socket replaces an older one, which is told only if it is another client", async () => {
  const { url, join, info } = await startCounter();
  const older = await join();
  const newer = await join({ page: older.page, seen: 0 });
  expect(await older.closed).toBe(1001);
  expect(await newer.call("add")).toMatchObject({ patch: { count: 1 } });
  expect(info(newer).phase).toBe("attached");

  const copy = await openSocket(url);
  expect(await copy.join({ page: older.page, tab: "b" })).toMatchObject({ code: "page_gone" });
  const plain = await joinPage(url, { page: older.page });
  expect(await newer.closed).toBe(1008);
  expect(newer.frames.at(-1)).toMatchObject({ code: "replaced" });
  expect(await plain.call("add")).toMatchObject({ patch: { count: 2 } });
});

test.each([
  ["ping frames", "a"],
  ["WebSocket pings", undefined],
])("the heartbeat of %s keeps a client that answers and cuts it when it stops", async (_kind, tab) => {
  const { join, info } = await startCounter({ heartbeatMs: 100 });
  const client = await join({ tab }, { autoPong: false });
  let answers = 0;
  const answer = (send) => answers < 6 && ++answers && send();
  if (tab) client.socket.on("message", () => answer(() => client.send({ t: "seen", seen: 0 })));
  else client.socket.on("ping", () => answer(() => client.socket.pong()));

  expect(await client.closed).toBe(1006);
  expect(answers).toBe(6);
  expect(client.pings > 0).toBe(tab !== undefined);
  expect(info(client).phase).toBe("detached");
});

test("a throwing onConnect is logged and tried again ever later, while the page works", async () => {
  const times = [];
  const { join, logs } = await startCounter({
    onConnect() {
      const attempt = times.push(performance.now());
      if (attempt === 1) return Promise.reject(new Error("Not yet."));
      if (attempt === 2) throw new Error("Not yet.");
      return [{ ready: true }];
    },
  });
  const client = await join();
  expect(await client.call("add")).toMatchObject({ patch: { count: 1 } });
  await until(() => client.state.ready);
  expect(await client.call("add")).toMatchObject({ patch: { count: 2 } });
  // Lower bounds only: a busy machine can make a timer late, never early.
  expect(times[1] - times[0]).toBeGreaterThan(900);
  expect(times[2] - times[1]).toBeGreaterThan(1900);
  expect(logs.map(({ text }) => text)).toEqual(Array(2).fill("onConnect failed. Not yet."));
  expect(client.frames.filter(({ t }) => t === "error")).toHaveLength(2);
});

test("onConnect is told resumed only once it has committed before", async () => {
  const told = [];
  const { join } = await startCounter({
    onConnect(_ctx, { resumed }) {
      if (told.push(resumed) === 1) throw new Error("Not yet.");
    },
  });
  const { page } = await join();
  await join({ page, seen: 0 });
  await join({ page, seen: 0 });
  await eventually(() => expect(told).toEqual([false, false, true]));
});

test("onClose runs once, with the store, at expiry or shutdown and not at a drop", async () => {
  const closed = [];
  const { url, server, join, drop } = await startCounter({
    ttlMs: 60_000,
    sweepMs: 20,
    onConnect: (ctx) => ctx.store.put("id", ctx.pageId),
    onClose: (ctx) => void closed.push(ctx.store.get("id")),
  });
  const [leaver, stayer] = [await join(), await join()];
  await drop(leaver, "detached");
  expect(closed).toEqual([]);
  moveClock(60_000);
  await until(() => closed.length > 0);
  const late = await openSocket(url);
  expect(await late.join({ page: leaver.page, tab: "a", seen: 0 })).toMatchObject({ code: "page_gone" });
  await server.close();
  expect(closed).toEqual([leaver.page, stayer.page]);
});

test("close answers the running call and those queued behind it", async () => {
  const { opened, open: release } = gate();
  const slow = defineMethod("slow", async () => {
    await opened;
    return [{ count: 10 }];
  });
  const { server, join } = await startCounter({ methods: [slow] });
  const client = await join();
  client.call("slow");
  client.call("add");
  // The pong shows that the server has read both calls.
  client.socket.ping();
  await once(client.socket, "pong");
  const closing = server.close();
  await new Promise(setImmediate);
  release();
  await closing;
  expect(await client.closed).toBe(1001);
  expect(client.frames.slice(1)).toMatchObject([
    { ack: 1, patch: { count: 10 } },
    { ack: 2, patch: { count: 11 } },
  ]);
});

test("close runs the queued calls of a page whose grace ends meanwhile", async () => {
  const { opened, open: release } = gate();
  const slow = defineMethod("slow", () => opened);
  const notes = [];
  const note = defineMethod("note", () => void notes.push("ran"));
  const { app, server, join } = await startCounter({ methods: [slow, note], graceMs: 1 });
  const client = await join();
  client.call("slow");
  client.call("note");
  client.socket.ping();
  await once(client.socket, "pong");
  const closing = server.close();
  client.socket.terminate();
  await until(() => app.stats().pages.attached === 0);
  // Timers fire in order, so this one comes after the grace's.
  setTimeout(release, 5);
  await closing;
  expect(notes).toEqual(["ran"]);
});

const BUSY_SERVER = `
  import { once } from "node:events";
  import { createApp, defineMethod } from "wirebind";
  const busy = defineMethod("busy", async (_state, _req, ctx) => {
    ctx.trigger("busy", {}, 3_600_000);
    ctx.task(async (signal) => {
      const timer = setInterval(() => {}, 1000);
      await once(signal, "abort");
      clearInterval(timer);
    });
  });
  const onConnect = () => { throw new Error("Leaves a retry waiting."); };
  const server = await createApp({ methods: [busy], onConnect }).listen({ port: 0 });
  console.log(server.url);
  await once(process.stdin.resume(), "end");
  await server.close();
  await new Promise(setImmediate);
  console.log(process.getActiveResourcesInfo().filter((name) => name === "Timeout").length);
`;

test("after close the process exits by itself, whatever its pages were doing", async () => {
  const child = spawn(process.execPath, ["--input-type=module", "-e", BUSY_SERVER], {
    cwd: new URL("../..", import.meta.url),
    stdio: ["pipe", "pipe", "ignore"],
  });
  afterTest(() => child.kill());
  let output = "";
  child.stdout.on("data", (text) => {
    output += text;
  });
  const url = await until(() => /^(\S+)\n/.exec(output)?.[1]);
  const [attached, detached, deaf] = [await joinPage(url), await joinPage(url), await joinPage(url)];
  for (const client of [attached, detached, deaf]) await client.call("busy");
  detached.socket.terminate();
  deaf.socket.pause();
  await openSocket(url);

  child.stdin.end();
  expect(await once(child, "close")).toEqual([0, null]);
  expect(output).toBe(`${url}\n0\n`);
});

test.each(["initialState", "onConnect"])("invalid() from %s is logged, since no caller is at fault", async (option) => {
  const { url, logs } = await startCounter({ [option]: () => Promise.reject(invalid({ name: "Taken." })) });
  await (await openSocket(url)).join();
  await eventually(() => expect(logs[0]?.text).toBe(`${option} failed. Taken.`));
});
