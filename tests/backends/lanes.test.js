import { afterAll, beforeAll, describe, expect, test } from "@jest/globals";
import { Redis } from "ioredis";
import { slotOf } from "../../packages/redis/shards.ts";
import { afterTest } from "../support/app.js";
import { freePort } from "../support/free-port.js";
import { startCluster, startRedis } from "../support/redis.js";
import { startRelay } from "../support/relay.js";
import { eventually, until } from "../support/wait.js";
import { startRooms } from "./rooms-app.js";

const range = (length) => Array.from({ length }, (_, index) => index);
const expectState = (client, state) => eventually(() => expect(client.state).toMatchObject(state));

async function startPair(url, otherUrl = url) {
  const prefix = crypto.randomUUID();
  return { a: await startRooms(url, prefix), b: await startRooms(otherUrl, prefix), bus: `${prefix}:0:bus` };
}

/** Collects what is published on the Redis channels that match, without counting as their subscriber. */
async function tap(url, pattern) {
  const client = new Redis(url, { protocol: 2, retryStrategy: () => null }).on("error", () => {});
  afterTest(() => client.disconnect());
  const texts = [];
  client.on("pmessage", (_pattern, _channel, text) => texts.push(text));
  await client.psubscribe(pattern);
  return texts;
}

describe("one Redis", () => {
  let server;
  beforeAll(async () => {
    server = await startRedis();
  });
  afterAll(() => server?.stop());

  async function startWithRelay() {
    const relay = await startRelay(server.port);
    return { relay, ...(await startPair(server.url, `redis://127.0.0.1:${relay.port}`)) };
  }

  test("a process subscribes to a channel only while one of its pages does", async () => {
    const { a, b, bus } = await startPair(server.url);
    const toAll = await tap(server.url, bus);
    const count = async () => (await server.command("PUBSUB", "NUMSUB", `${bus}:{all}:channel:"tea"`))[1];
    const [client] = [await b.enter("tea"), await a.enter("coffee")];
    a.say("tea", "hello");
    await expectState(client, { heard: ["hello"] });
    expect([await count(), toAll]).toEqual([1, []]);
    await client.call("exit", { value: "tea" });
    await eventually(async () => expect(await count()).toBe(0));
  });

  test("what is published while a subscription travels to Redis is heard, in its place among the rest", async () => {
    const { a, b, relay } = await startWithRelay();
    const [client, witness] = [await b.enter("news"), await a.enter("news")];
    const room = "{tea} \ud800";
    a.say(room, "too early");
    a.say("news", 0);
    await expectState(client, { heard: [0] });

    relay.hold("up");
    const loaded = client.call("load", { value: room });
    await until(() => b.gate.open);
    a.say(room, 1);
    a.say("news", 2);
    await expectState(witness, { heard: [0, 2] });
    b.gate.open();
    relay.release("up");
    await loaded;
    a.say(room, 3);
    await expectState(client, { heard: [0, 1, 2, 3], missed: 0 });
  });

  test("a subscription that the log does not reach back to is told `missed`", async () => {
    const { b, bus } = await startPair(server.url);
    const client = await b.enter();
    await server.command("HSET", `${bus}:{all}`, "since", Number.MAX_SAFE_INTEGER);
    await client.call("enter", { value: "tea" });
    await expectState(client, { missed: 1 });
  });

  test("a page that is still loading when the subscription drops is told `missed`", async () => {
    const loads = [];
    const initialState = () => new Promise((resolve) => loads.push(() => resolve({ heard: [], missed: 0 })));
    const site = await startRooms(server.url, crypto.randomUUID(), { initialState });
    const joining = [site.enter(), site.enter()];
    await until(() => loads.length === 2);
    loads[0]();
    const witness = await Promise.race(joining);
    await server.command("CLIENT", "KILL", "TYPE", "pubsub");
    await expectState(witness, { missed: 1 });
    loads[1]();
    for (const client of await Promise.all(joining)) await expectState(client, { missed: 1 });
  });

  test("messages are carried once to and from a process of the release with one bus", async () => {
    const prefix = crypto.randomUUID();
    const bus = `${prefix}:0:bus`;
    const older = new Redis(server.url, { protocol: 2 });
    afterTest(() => older.disconnect());
    const notices = [];
    older.on("message", (_channel, text) => notices.push(JSON.parse(text)));
    await older.subscribe(bus, `${bus}:older`);
    const send = (notice) => server.command("PUBLISH", bus, JSON.stringify(notice));
    const notice = (value) => ({
      kind: "channel",
      message: { channel: "tea", method: "hear", req: { value }, fromBrowser: false },
    });

    const site = await startRooms(server.url, prefix);
    const client = await site.enter("tea");
    await send(notice(0));
    await expectState(client, { heard: [0] });
    await client.call("say", { value: [["tea", 1]] });
    site.say("tea", 2);
    await expectState(client, { heard: [0, 1, 2], missed: 0 });
    await eventually(() => expect(notices).toMatchObject(range(3).map(notice)));

    // It reports `missed` for an instance whose handover is anything but its request.
    await send({ kind: "ask", id: client.page, ask: "request", from: "older", moves: true });
    await eventually(() => expect(notices.at(-1)).toEqual({ kind: "answer", ask: "request", stays: false }));
    const stored = await server.command("HMGET", `${prefix}:page:${client.page}`, "owner", "handover");
    expect(stored).toEqual(["", expect.not.stringMatching(/^request$/)]);
    expect(client.state.heard).toEqual([0, 1, 2]);
  });
});

describe("a cluster", () => {
  let cluster;
  beforeAll(async () => {
    cluster = await startCluster();
  });
  afterAll(() => cluster?.stop());
  const onAll = (...words) => Promise.all(cluster.nodes.map((node) => node.command(...words)));
  const idOf = (node) => node.command("CLUSTER", "MYID");

  test.each([
    ["sharded pub/sub", [], "SHARDCHANNELS"],
    ["plain pub/sub, as on Redis 6.2", ["-spublish", "-ssubscribe"], "CHANNELS"],
  ])("with %s, each publisher keeps its order across channels while the listener moves", async (_name, rules, list) => {
    await onAll("ACL", "SETUSER", "app", "reset", "on", ">word", "~*", "&*", "+@all", ...rules);
    const { a, b, bus } = await startPair(cluster.url.replace("//", "//app:word@"));
    const toAll = await tap(cluster.url, bus);
    const rooms = range(4).map((at) => `room${at}`);
    let listener = await a.enter(...rooms);
    const speakers = await Promise.all(range(6).map((at) => [a, b][at % 2].enter()));
    const lines = (who, turn) => rooms.map((room, at) => [room, [who, turn * rooms.length + at]]);
    let turns = 0;
    let isOn = true;
    const talking = (async () => {
      for (; isOn && turns < 40; turns++) {
        for (const line of lines(speakers.length, turns)) b.say(...line);
        await Promise.all(speakers.map((speaker, who) => speaker.call("say", { value: lines(who, turns) })));
      }
    })();
    for (const site of [b, a, b]) listener = await site.resume(listener);
    isOn = false;
    await talking;

    const each = turns * rooms.length;
    await eventually(() => expect(listener.state.heard).toHaveLength(each * (speakers.length + 1)));
    for (const who of range(speakers.length + 1)) {
      expect(listener.state.heard.flatMap(([from, at]) => (from === who ? [at] : []))).toEqual(range(each));
    }
    expect([listener.state.missed, toAll]).toEqual([0, []]);
    expect((await onAll("PUBSUB", list, `${bus}:*"room0"`)).map(({ length }) => length)).toEqual([1, 1, 1]);
  });

  /** Pages on every shard speak, and the listener has to hear each of them once. */
  async function startChorus() {
    const { a, b, bus } = await startPair(cluster.url);
    const listener = await b.enter("tea");
    const speakers = new Map();
    while (speakers.size < cluster.nodes.length) {
      const speaker = await a.enter();
      const slot = slotOf(bus.replace(":0:bus", `:page:${speaker.page}`));
      speakers.set(Math.floor(((slot + 1) * cluster.nodes.length - 1) / 16_384), speaker);
    }
    async function expectHeard(word) {
      await Promise.all([...speakers.values()].map((speaker) => speaker.call("say", { value: [["tea", word]] })));
      await eventually(() => expect(listener.state.heard.filter((each) => each === word)).toHaveLength(speakers.size));
    }
    return { listener, expectHeard };
  }

  test("messages go on while the slot of a lane migrates, and pages are told `missed` at its end", async () => {
    const { listener, expectHeard } = await startChorus();
    const slot = slotOf("0");
    const [to, , from] = cluster.nodes;
    await to.command("CLUSTER", "SETSLOT", slot, "IMPORTING", await idOf(from));
    await from.command("CLUSTER", "SETSLOT", slot, "MIGRATING", await idOf(to));
    await expectHeard("before");
    const keys = await from.command("CLUSTER", "GETKEYSINSLOT", slot, 100);
    await from.command("MIGRATE", "127.0.0.1", to.port, "", 0, 5000, "KEYS", ...keys);
    await expectHeard("during");
    expect(listener.state.missed).toBe(0);
    for (const node of [to, from, cluster.nodes[1]])
      await node.command("CLUSTER", "SETSLOT", slot, "NODE", await idOf(to));
    await until(() => listener.state.missed);
    await expectHeard("after");
  });

  test("pages are told `missed` when a shard fails over, and go on hearing", async () => {
    const [first, master] = cluster.nodes;
    const busPort = await freePort();
    // The short timeout only makes it talk to the others more often.
    const replica = await startRedis(
      "--cluster-enabled",
      "yes",
      "--cluster-port",
      busPort,
      "--cluster-node-timeout",
      500,
    );
    afterTest(replica.stop);
    await master.command("CONFIG", "SET", "repl-diskless-sync-delay", 0);
    await onAll("CLUSTER", "MEET", "127.0.0.1", replica.port, busPort);
    const masterId = await idOf(master);
    await eventually(async () => (await replica.command("CLUSTER", "INFO")).includes("cluster_slots_assigned:16384"));
    await eventually(() => replica.command("CLUSTER", "REPLICATE", masterId));
    const { listener, expectHeard } = await startChorus();
    await expectHeard("before");
    await eventually(async () => (await replica.command("INFO", "replication")).includes("master_link_status:up"));
    await eventually(async () => (await replica.command("DBSIZE")) >= (await master.command("DBSIZE")));
    await eventually(async () => (await first.command("CLUSTER", "REPLICAS", masterId)).length === 1);
    await master.kill();
    await replica.command("CLUSTER", "FAILOVER", "TAKEOVER");
    await until(() => listener.state.missed);
    await expectHeard("after");
  });
});
