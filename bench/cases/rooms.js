// Each process has rooms of its own. What Redis sends it is counted by a relay between the two.
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { startRedis } from "../../tests/support/redis.js";
import { CONTENDERS, connectMany } from "../clients.js";
import { drive } from "../drive.js";
import { printTable, spread } from "../measure.js";
import { withServers } from "../process.js";

const HOST = "127.0.0.1";
const PROCESSES = [8, 4, 2];
const BURST = 20;
const ROOMS = 10;
const MESSAGES_EACH = 100;
const TEXT = "x".repeat(20);

async function startMeter(port) {
  const meter = { bytes: 0 };
  const server = createServer({ noDelay: true }, (app) => {
    const redis = connect({ host: HOST, port, noDelay: true });
    redis.on("data", ({ length }) => {
      meter.bytes += length;
    });
    for (const socket of [app, redis]) socket.on("error", () => {});
    app.pipe(redis).pipe(app);
  });
  await once(server.listen(0, HOST).unref(), "listening");
  return Object.assign(meter, { url: `redis://${HOST}:${server.address().port}` });
}

/** Has one page in each room of the process say its lines, and waits until it has heard them all. */
async function talk({ clients }) {
  const heard = clients.map(
    (client) =>
      new Promise((resolve) => {
        let count = 0;
        client.onNews = () => ++count === MESSAGES_EACH && resolve();
      }),
  );
  let line = 0;
  const say = (client) => client.call("say", JSON.stringify({ key: client.room, value: `${line++}${TEXT}` }));
  await Promise.all([drive(clients, MESSAGES_EACH, say, () => {}, BURST), ...heard]);
}

async function enterRooms(entry, at) {
  entry.clients = await connectMany(entry, ROOMS);
  for (const [room, client] of entry.clients.entries()) client.room = `room ${at} ${room}`;
  const enter = (client) => client.call("enter", JSON.stringify({ key: client.room }));
  await drive(entry.clients, 1, enter, () => {});
}

/** Starts with all the processes, and stops some before each further row. */
async function measure(entries) {
  await Promise.all(entries.map(enterRooms));
  const rows = [];
  for (const count of PROCESSES) {
    await Promise.all(entries.slice(count).map(({ server }) => server.stop()));
    const running = entries.slice(0, count);
    for (const { meter } of running) meter.bytes = 0;
    await Promise.all(running.map(talk));
    const own = ROOMS * MESSAGES_EACH;
    rows.unshift([count, count * own, spread(running.map(({ meter }) => meter.bytes / own))]);
  }
  return rows;
}

export default async function run() {
  const redis = await startRedis();
  const meters = await Promise.all(Array.from({ length: PROCESSES[0] }, () => startMeter(redis.port)));
  const contenders = meters.map((meter) => ({ ...CONTENDERS.wirebindWs, meter, options: { redisUrl: meter.url } }));
  printTable(
    "Separate rooms on Redis",
    ["processes", "messages in all", "bytes from Redis to a process, for each message in its own rooms"],
    await withServers(contenders, measure).finally(redis.stop),
  );
}
