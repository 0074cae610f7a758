// Each test holds one side of a move still, and lets the other do what once went wrong at that moment.
import { expect, test } from "@jest/globals";
import { readRecord } from "../../packages/redis/keeper.ts";
import { RedisLink } from "../../packages/redis/link.ts";
import { RedisNode } from "../../packages/redis/node.ts";
import { afterTest } from "../support/app.js";
import { startRelay } from "../support/relay.js";
import { eventually, until } from "../support/wait.js";
import { becomeOwner, listen, server, store, useRedis } from "./own-redis.js";
import { startRooms } from "./rooms-app.js";

useRedis();

const expectState = (client, state) => eventually(() => expect(client.state).toMatchObject(state));

/** A page in "tea" whose process has stopped. */
async function storePage() {
  const prefix = crypto.randomUUID();
  const site = await startRooms(server.url, prefix);
  const first = await site.enter("tea");
  await site.server.close();
  return { prefix, first, key: `${prefix}:page:${first.page}`, bus: `${prefix}:0:bus` };
}

/** Makes the test the living owner of that page. Gives the requests that reach it. */
async function own({ prefix, key, bus }) {
  const asks = await listen(`${bus}:owner`, JSON.parse);
  await becomeOwner(prefix, key);
  return asks;
}

/** A process without an app. Its one instance is a plain object, which is also its record. */
async function startBareNode(prefix, overrides) {
  const logger = { info() {}, warn() {}, error() {} };
  const host = {
    logger,
    ttlMs: 60_000,
    sweepMs: 60_000,
    followTopics() {},
    hasOnClose: () => false,
    isSamePerson: () => true,
    toRecord: (instance) => ({ ...instance }),
    letGo: async (instance) => Object.assign(instance, { phase: "leaving" }),
    markMoved: (instance) => Object.assign(instance, { phase: "moved" }),
    ...overrides,
  };
  const node = new RedisNode(await RedisLink.connect({ url: server.url }, logger), prefix, host);
  afterTest(() => node.stop());
  await node.start();
  return node;
}

test.each([
  ["stops", () => ""],
  ["is of an older release", ({ ask }) => ask],
])("when the owner %s, a message that it may have run is not run again", async (_name, handover) => {
  const page = await storePage();
  const asks = await own(page);
  const site = await startRooms(server.url, page.prefix);
  const witness = await site.enter("tea");
  const joining = site.resume(page.first);
  await until(() => asks[0]);
  site.say("tea", "meanwhile");
  await expectState(witness, { heard: ["meanwhile"] });
  await store.hset(page.key, "owner", "", "handover", handover(asks[0]));
  const client = await joining;
  site.say("tea", "after");
  await expectState(client, { heard: ["after"], missed: 1 });
});

test("a move during which the new process loses its subscription reports `missed`", async () => {
  const prefix = crypto.randomUUID();
  const relay = await startRelay(server.port);
  const [a, b] = [await startRooms(server.url, prefix), await startRooms(`redis://127.0.0.1:${relay.port}`, prefix)];
  const [first, witness] = [await a.enter(), await b.enter()];
  first.call("load", { value: "tea" });
  await until(() => a.gate.open);
  const joining = b.resume(first);
  await first.closed;
  relay.cut();
  await expectState(witness, { missed: 1 });
  a.gate.open();
  await expectState(await joining, { missed: 1 });
});

test("a process that is fenced while it fits an instance looks again, and does not say that it is gone", async () => {
  const { prefix, first, key, bus } = await storePage();
  const migrations = [];
  const site = await startRooms(server.url, prefix, {
    stateVersion: 2,
    migrate: (state) => new Promise((resolve) => migrations.push(() => resolve(state))),
  });
  const joining = site.resume(first);
  await until(() => migrations[0]);
  await store.hset(key, "owner", "");
  await store.publish(bus, JSON.stringify({ kind: "taken", id: first.page, token: "other token" }));
  await until(() => site.app.inspect().length === 0);
  migrations[0]();
  (await until(() => migrations[1]))();
  expect((await joining).page).toBe(first.page);
});

test("a late notice that an instance was taken does not end it where it has come back", async () => {
  const { prefix, first, bus } = await storePage();
  const site = await startRooms(server.url, prefix);
  const client = await site.resume(first);
  await store.publish(bus, JSON.stringify({ kind: "taken", id: first.page, token: "other token" }));
  site.say("tea", "still here");
  await expectState(client, { heard: ["still here"], missed: 1 });
});

test("requests that wait for one search share its answer", async () => {
  const page = await storePage();
  const asks = await own(page);
  const node = await startBareNode(page.prefix);
  const found = [1, 2, 3].map(() => node.find(page.first.page, undefined, "request"));
  // A request is made again if its answer is late, so the test answers until the first search has ended.
  let isAnswered = false;
  found[0].then(() => {
    isAnswered = true;
  });
  await eventually(async () => {
    const { ask, from } = asks.at(-1);
    if (!isAnswered) await store.publish(`${page.bus}:${from}`, JSON.stringify({ kind: "answer", ask, stays: true }));
    return isAnswered;
  });
  // Nobody answers any more, so a search of their own would fail.
  for (const elsewhere of await Promise.all(found)) expect(elsewhere).toHaveProperty("answer");
});

test("a change during the last save of a move is stored, and one after the move is never called stored", async () => {
  const prefix = crypto.randomUUID();
  const instance = { id: "page", phase: "attached", ttlMs: 60_000, identity: [], triggers: 0 };
  const node = await startBareNode(prefix, {
    toRecord() {
      if (instance.phase === "leaving" && instance.triggers === 0) {
        queueMicrotask(() => {
          instance.triggers++;
          keeper.changed();
        });
      }
      return { ...instance };
    },
  });
  const keeper = node.keep(instance);
  expect(await keeper.stored()).toBe(true);
  await keeper.release();
  const fields = await store.hgetall(`${prefix}:page:page`);
  expect([fields.owner, readRecord(fields).triggers]).toEqual(["", 1]);
  expect(await keeper.stored()).toBe(false);
});
