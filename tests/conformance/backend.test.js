import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { afterAll, beforeAll, beforeEach, describe, expect, test } from "@jest/globals";
import { memory } from "wirebind";
import { redis } from "wirebind/redis";
import { infoOf, joinAs, startStoredApp } from "../backends/stored-app.js";
import { writeFolder } from "../support/app.js";
import { moveClock } from "../support/clock.js";
import { startCluster, startRedis } from "../support/redis.js";
import { eventually } from "../support/wait.js";

let single;
let cluster;
beforeAll(async () => {
  await Promise.all([startRedis().then((it) => (single = it)), startCluster().then((it) => (cluster = it))]);
});
afterAll(() => Promise.all([single?.stop(), cluster?.stop()]));

function inFile() {
  const file = join(writeFolder({}), "state");
  return () => memory({ file });
}

function inRedis({ url }) {
  const prefix = randomUUID();
  return () => redis({ url, prefix });
}

/** `prepare` makes an empty place, and returns a maker of backends that use it. */
const BACKENDS = [
  { name: "memory", prepare: () => memory },
  { name: "a file", prepare: inFile, lasts: true },
  { name: "Redis", prepare: () => inRedis(single), lasts: true, isShared: true },
  { name: "a Redis cluster", prepare: () => inRedis(cluster), lasts: true, isShared: true },
];

describe.each(BACKENDS)("on $name", ({ prepare, lasts, isShared }) => {
  let makeBackend;
  beforeEach(() => {
    makeBackend = prepare();
  });
  const start = (options) => startStoredApp(makeBackend(), options);
  /** Two processes where the backend allows it, else the same one twice. */
  async function startPair(options) {
    const first = await start(options);
    return [first, isShared ? await start(options) : first];
  }
  async function restart(running, options) {
    await running.server.close();
    return start(options);
  }

  test("a handler that throws commits nothing", async () => {
    const [a, b] = await startPair();
    const [ann, bob] = [await joinAs("ann", a), await joinAs("bob", b)];
    await bob.call("listen", { value: "room" });
    expect(await ann.call("fail")).toMatchObject({ t: "error", code: "handler_error" });
    await ann.call("tell", { value: ["after"] });
    await eventually(() => expect(bob.state).toEqual({ count: 0, double: 0, notes: ["after"], last: "after" }));

    const again = await joinAs("ann", b, { page: ann.page });
    expect(again.state).toEqual({ count: 0, double: 0, notes: [] });
    expect(infoOf(b, ann.page).store).toEqual({});
    expect(infoOf(b, ann.page).channels).not.toContain("spoilt");
  });

  test("pubs and broadcasts reach each subscriber once, in the publisher's order", async () => {
    const [a, b] = await startPair();
    const [ann, bob, outsider] = [await joinAs("ann", a), await joinAs("bob", b), await joinAs("eve", b)];
    for (const client of [ann, bob]) await client.call("listen", { value: "room" });
    const values = Array.from({ length: 40 }, (_, at) => at);
    await Promise.all([0, 10].map((from) => ann.call("tell", { value: values.slice(from, from + 10) })));
    // The app is another publisher, whose messages may overtake the page's on their way through a cluster.
    for (const client of [ann, bob]) await eventually(() => client.state.last === 19);
    for (const value of values.slice(20)) {
      a.app.pub("room", "note", { value });
      a.app.broadcast("room", [{ last: value }]);
    }
    for (const client of [ann, bob]) {
      await eventually(() => expect(client.state).toMatchObject({ notes: values, last: 39 }));
      const changed = client.frames.flatMap(({ patch = {} }) => Object.keys(patch));
      expect(changed).toEqual(values.flatMap(() => ["notes", "last"]));
    }
    await outsider.call("add");
    expect(outsider.state).toEqual({ count: 1, double: 2, notes: [] });
  });

  test("another identity can neither join an instance nor disturb it", async () => {
    const [a, b] = await startPair();
    const ann = await joinAs("ann", a);
    await expect(joinAs("bob", b, { page: ann.page })).rejects.toThrow("page_gone");
    expect(await ann.call("add")).toMatchObject({ patch: { count: 1 } });
  });

  test("disconnect ends every instance of an identity, and no other", async () => {
    const [a, b] = await startPair();
    const [here, there, bob] = [await joinAs("ann", a), await joinAs("ann", b), await joinAs("bob", b)];
    expect(await a.app.disconnect(({ user }) => user === "ann")).toBe(2);
    for (const client of [here, there]) {
      await client.frame(({ code }) => code === "disconnected");
      await expect(joinAs("ann", a, { page: client.page })).rejects.toThrow("page_gone");
    }
    expect(await bob.call("add")).toMatchObject({ patch: { count: 1 } });
  });

  test("an unused instance expires and runs onClose once, and an attached one stays", async () => {
    const closed = [];
    const onClose = (ctx) => closed.push(ctx.store.get("name"));
    const [a, b] = await startPair({ ttlMs: 1000, sweepMs: 20, onClose });
    const [stays, leaves] = [await joinAs("ann", a), await joinAs("ann", a)];
    await leaves.call("put", { key: "name", value: "leaver" });
    leaves.socket.close();
    await eventually(() => closed.length > 0);
    await expect(joinAs("ann", b, { page: leaves.page })).rejects.toThrow("page_gone");
    expect(await stays.call("add")).toMatchObject({ patch: { count: 1 } });
    expect(closed).toEqual(["leaver"]);
  });

  if (!lasts) return;

  test("a restart keeps state, store, channels, triggers, the last call id and unconfirmed frames", async () => {
    const events = [];
    const options = { onClose: () => events.push("closed"), onConnect: (_ctx, info) => void events.push(info) };
    const before = await start(options);
    const ann = await joinAs("ann", before);
    await ann.call("put", { key: "cart", value: { items: ["é\n\u2028😀"] } });
    await ann.call("listen", { value: "room" });
    const unconfirmed = [await ann.call("add", { value: 5 }), await ann.call("fail")];
    unconfirmed.push(await ann.call("later", { key: "woken", value: 500 }));
    const after = await restart(before, options);

    await expect(joinAs("bob", after, { page: ann.page })).rejects.toThrow("page_gone");
    const back = await joinAs("ann", after, { page: ann.page, seen: 2 });
    expect(back.frames.slice(0, 3)).toEqual(unconfirmed);
    const joined = back.frames.find(({ t }) => t === "joined");
    expect([joined.ack, joined.state]).toEqual([5, undefined]);

    back.send({ t: "call", id: 3, method: "add", req: { value: 5 } });
    await back.call("add", {}, 6);
    await eventually(() => expect(infoOf(after, ann.page).state.notes).toEqual(["woken"]));
    after.app.pub("room", "note", { value: "heard" });
    await eventually(() => expect(infoOf(after, ann.page).state).toEqual({ count: 6, notes: ["woken", "heard"] }));
    expect(infoOf(after, ann.page).store).toEqual({ cart: { items: ["é\n\u2028😀"] } });
    expect(events).toEqual([
      { resumed: false, missed: false },
      { resumed: true, missed: true },
    ]);
    expect(after.logs).toEqual([]);
  });

  test("a failed call is still reported when only a snapshot is left", async () => {
    const before = await start({ limits: { maxBufferedBytes: 2000 } });
    const ann = await joinAs("ann", before);
    const failure = await ann.call("fail");
    for (let count = 0; count < 40; count++) await ann.call("add");
    const back = await joinAs("ann", await restart(before), { page: ann.page, seen: 0 });
    expect(back.frames).toMatchObject([{ t: "joined", ack: 41, state: { count: 40 }, failed: [failure] }]);
  });

  test("disconnect reaches an instance that nobody has asked for since the restart", async () => {
    const before = await start();
    const { page } = await joinAs("ann", before);
    const after = await restart(before);
    expect(await after.app.disconnect(({ user }) => user === "ann")).toBe(1);
    await expect(joinAs("ann", after, { page })).rejects.toThrow("page_gone");
  });

  test("migrate runs once, before overdue triggers, and the keys that it drops are gone", async () => {
    const before = await start();
    const ann = await joinAs("ann", before);
    await ann.call("add", { value: 3 });
    await ann.call("put", { key: "bonus", value: 10 });
    await ann.call("later", { key: "woken", value: 60_000 });
    await before.server.close();
    moveClock(61_000);
    const seen = [];
    async function migrate({ count, notes }, from, ctx) {
      seen.push({ from, notes });
      return { total: count + ctx.store.get("bonus"), notes };
    }
    const release = { stateVersion: 2, migrate, derived: { double: (state) => state.total * 2 } };
    for (let round = 0; round < 2; round++) {
      const running = await start(release);
      const back = await joinAs("ann", running, { page: ann.page });
      await eventually(() => expect(back.state).toEqual({ total: 13, double: 26, notes: ["woken"] }));
      await running.server.close();
    }
    expect(seen).toEqual([{ from: 1, notes: [] }]);
  });

  test.each([
    ["no migrate", undefined, []],
    ["a migrate that returns nothing", () => {}, []],
    ["a migrate that throws", () => Promise.reject(new Error("No way.")), ["migrate failed. No way."]],
    ["a migrate that returns a Date", () => ({ at: new Date() }), [expect.stringMatching(/migrate.*Date/s)]],
  ])("with another stateVersion and %s, the page starts afresh", async (_name, migrate, logged) => {
    const before = await start();
    const { page } = await joinAs("ann", before);
    const after = await restart(before, { stateVersion: 2, migrate });
    await expect(joinAs("ann", after, { page })).rejects.toThrow("page_gone");
    expect(after.logs.map(({ text }) => text)).toEqual(logged);
    expect(after.app.inspect()).toEqual([]);
  });

  test("a tab that resumes is sent the new release's derived values", async () => {
    const before = await start();
    const ann = await joinAs("ann", before);
    await ann.call("add", { value: 3 });
    const derived = { double: (state) => `${state.count * 2}!`, triple: (state) => state.count * 3 };
    const back = await joinAs("ann", await restart(before, { derived }), { page: ann.page, seen: 1 });
    expect(back.frames[0]).toEqual({ t: "update", seq: 2, patch: { double: "6!", triple: 9 } });
  });

  test.each([1, 2])("what newState left unsent stays unsent, at stateVersion %i", async (stateVersion) => {
    const before = await start();
    const ann = await joinAs("ann", before);
    await ann.call("hide", { value: { answer: 42, notes: ["unsent"] } });
    const after = await restart(before, { stateVersion, migrate: (state) => state });
    expect((await joinAs("ann", after, { page: ann.page })).state).toEqual({ count: 0, double: 0, notes: [] });
    expect(infoOf(after, ann.page).state).toEqual({ count: 0, answer: 42, notes: ["unsent"] });
  });
});
