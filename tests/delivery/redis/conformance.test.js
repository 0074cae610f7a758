// The simulation is worth only as much as its Redis is like a real one. Both get the same commands, and must answer alike.
import { afterAll, beforeAll, expect, test } from "@jest/globals";
import { AbstractConnector, Redis } from "ioredis";
import { LANE_SCRIPTS } from "../../../packages/redis/lane-scripts.ts";
import { SCRIPTS } from "../../../packages/redis/scripts.ts";
import { afterTest } from "../../support/app.js";
import { freePort } from "../../support/free-port.js";
import { startRedis } from "../../support/redis.js";
import { makeDice } from "../dice.js";
import { decodeCommands, FakeRedis } from "./fake-redis.js";
import { Stream } from "./redis-network.js";

const LIFE_MS = 500_000;
const LANE = "bus:{all}";
/** A lane that is ahead of the clock counts on from where it is, so both give the same positions. */
const AHEAD = 4e15;

let server;
beforeAll(async () => {
  server = await startRedis();
});
afterAll(() => server?.stop());

function open(options) {
  const client = new Redis({ ...options, protocol: 2, disableClientInfo: true });
  afterTest(() => client.disconnect());
  for (const [name, lua] of Object.entries(SCRIPTS)) client.defineCommand(name, { numberOfKeys: 1, lua });
  for (const [name, lua] of Object.entries(LANE_SCRIPTS)) client.defineCommand(name, { numberOfKeys: 0, lua });
  return client;
}

function reachFake(redis, isOnReplica = false) {
  class Connector extends AbstractConnector {
    constructor({ disconnectTimeout }) {
      super(disconnectTimeout);
    }
    async connect() {
      const client = redis.accept((text) => setImmediate(() => stream.emit("data", Buffer.from(text, "latin1"))));
      client.isOnReplica = isOnReplica;
      const stream = Object.assign(new Stream(), {
        connecting: false,
        write: (data) => decodeCommands(data).map((words) => redis.answer(client, words)),
        onDestroy: () => redis.drop(client),
      });
      this.stream = stream;
      return stream;
    }
  }
  return { Connector };
}

/** Every script, and every command that the backend sends by itself, on so few keys that they meet. */
function randomCommands(seed, count) {
  const { between, chance } = makeDice(seed);
  const oneOf = (...list) => list[between(0, list.length - 1)];
  const token = () => oneOf("a 1", "a 1", "b 2");
  const owner = () => oneOf(token(), "", "?");
  const id = () => `id${between(0, 4)}`;
  let turn = 0;
  // No two are equal: there the two differ on purpose.
  const score = () => between(0, 9) * 1e12 + turn++;
  const notice = () => [oneOf("tea", "cake", "@", "@:one"), `{"text":"é${turn++}"}`];
  const notices = () => ["bus", "all", oneOf("", "1"), ...notice(), ...notice()];
  const save = () => ["wbSave", "page", token(), between(1, 3), oneOf("", "[]"), `ü${turn++}`, LIFE_MS];
  const kinds = [
    save,
    () => [...save(), ...notices()],
    () => ["wbClaim", "page", token(), owner()],
    () => ["wbRelease", "page", token(), oneOf("", "note")],
    () => ["wbRemove", "page", token()],
    () => ["wbRetire", "page", token(), owner(), between(1, 3)],
    () => ["wbList", "index", id(), score(), chance(0.2) ? score() : 0, LIFE_MS * between(1, 3)],
    () => ["wbDue", "index", score(), score(), 1],
    () => ["wbFirst", "request", token(), LIFE_MS],
    () => ["wbSend", "sent", Math.floor(turn / 30) + between(1, 2), ...notices()],
    () => ["wbOpenLane", "bus", "all"],
    () => ["wbReadLane", LANE, oneOf("PUBLISH", "PUBLISH", "SPUBLISH"), oneOf(0, AHEAD + between(0, 40)), "tea"],
    () => ["wbReadLane", LANE, "PUBLISH", 0],
    () => ["set", "lease", "", "PX", LIFE_MS],
    () => [oneOf("exists", "del", "pttl"), oneOf("lease", "page", "request")],
    () => ["pttl", oneOf("index", "sent", LANE)],
    () => ["hgetall", oneOf("page", LANE)],
    () => ["hget", "page", "owner"],
    () => ["hmget", "page", "identity", "owner"],
    () => ["zadd", "index", "XX", score(), id()],
    () => ["zrem", "index", id()],
    () => ["zrange", "index", "0", "-1"],
    () => ["pubsub", "NUMSUB", "bus", "nobody"],
    () => ["ping"],
  ];
  return Array.from({ length: count }, () => oneOf(...kinds)());
}

async function play(options, commands) {
  const [client, subscriber] = [open(options), open(options)];
  const heard = [];
  subscriber.on("message", (...message) => heard.push(message));
  heard.push(await subscriber.subscribe("bus", "bus:one", `${LANE}:tea`, `${LANE}:cake`));
  heard.push(await subscriber.unsubscribe(`${LANE}:cake`));
  const ask = async ([name, ...words]) => {
    const reply = await client[name](...words);
    return [name, name === "pttl" && reply > 0 ? Math.round(reply / 60_000) : reply];
  };
  const replies = await Promise.all(commands.map(ask));
  heard.push(await subscriber.ping());
  return { replies, heard };
}

test("the simulated Redis answers and publishes as a real one does", async () => {
  const commands = [
    ["wbSend", "sent", 0, "bus", "all", "", "tea", '{"text":"before the lane is open"}'],
    ["hset", LANE, "since", AHEAD, "at", AHEAD, "verb", "PUBLISH"],
    ...randomCommands(1, 1500),
  ];
  const real = await play({ port: server.port }, commands);
  expect(await play(reachFake(new FakeRedis()), commands)).toEqual(real);
  expect(real.replies.map(([name]) => name)).toEqual(
    expect.arrayContaining(Object.keys({ ...SCRIPTS, ...LANE_SCRIPTS })),
  );
  expect(new Set(real.replies.flatMap(([name, reply]) => (name === "wbSave" ? [reply] : [])))).toEqual(
    new Set([0, 1, 2]),
  );
});

test("both refuse the same commands once they are a replica", async () => {
  await server.command("FLUSHALL");
  await server.command("REPLICAOF", "127.0.0.1", await freePort());
  afterTest(() => server.command("REPLICAOF", "NO", "ONE"));
  const refusals = (client) =>
    Promise.all(
      randomCommands(2, 150).map(([name, ...words]) =>
        client[name](...words).then(
          () => [name],
          ({ message }) => [name, message.includes("READONLY")],
        ),
      ),
    );
  expect(await refusals(open(reachFake(new FakeRedis(), true)))).toEqual(await refusals(open({ port: server.port })));
});
