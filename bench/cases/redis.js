import { startRedis } from "../../tests/support/redis.js";
import { CONTENDERS, connectMany } from "../clients.js";
import { drive, increment, verifyCount } from "../drive.js";
import { cpuPerItem, interleave, median, printTable, quantile, ratioToFloor, spread } from "../measure.js";
import { withServers } from "../process.js";

const CONNECTIONS = 50;
const CALLS_EACH = 200;
const LONE_CALLS = 1000;

/** Redis's own counts. It answers each pipeline with one write, so its writes are the round trips. */
async function readCounts(redis) {
  const info = await redis.command("INFO", "everything");
  const number = (name) => Number(new RegExp(`^${name}[:=]([\\d.]+)`, "m").exec(info)?.[1] ?? 0);
  return {
    trips: number("total_writes_processed"),
    scripts: number("cmdstat_eval:calls") + number("cmdstat_evalsha:calls"),
    commands: number("total_commands_processed"),
    bytes: number("total_net_input_bytes"),
    redisUs: (number("used_cpu_sys") + number("used_cpu_user")) * 1e6,
  };
}

async function measure(redis, entries, connections, each) {
  const results = await interleave(entries, async ({ server, clients }) => {
    const latencies = [];
    const call = (client) => {
      client.sentAt = performance.now();
      increment(client);
    };
    const verify = (client, patch) => {
      latencies.push(performance.now() - client.sentAt);
      verifyCount(client, patch);
    };
    const before = await readCounts(redis);
    const cpu = await cpuPerItem(server, () => drive(clients.slice(0, connections), each, call, verify));
    const counts = Object.entries(await readCounts(redis));
    const perCall = Object.fromEntries(
      counts.map(([name, count]) => [name, (count - before[name]) / latencies.length]),
    );
    return { ...cpu, ...perCall, p50: median(latencies), p99: quantile(latencies, 0.99) };
  });
  const [inMemory, onRedis] = results;
  const rate = ({ us }) => 1e6 / us;
  const column = ({ samples }, pick, digits) => spread(samples.map(pick), digits);
  printTable(
    `Redis against memory, ${connections} calling at a time`,
    ["backend", "calls per CPU-second", "ratio to memory", "p50 ms", "p99 ms", "added p50 ms"],
    results.map((result) => [
      result.name,
      column(result, rate),
      ratioToFloor(results, result, rate),
      column(result, ({ p50 }) => p50, 2),
      column(result, ({ p99 }) => p99, 2),
      result.floor ? column(result, ({ p50 }, round) => p50 - inMemory.samples[round].p50, 2) : "",
    ]),
  );
  printTable(
    `What Redis does for each call, ${connections} calling at a time`,
    ["round trips", "scripts", "commands, with those inside scripts", "bytes received", "CPU µs"],
    [["trips", "scripts", "commands", "bytes", "redisUs"].map((key) => column(onRedis, (sample) => sample[key], 2))],
  );
}

/** A page's hash grows with its patches until it is written whole again, so it is sampled all through that cycle. */
async function measureMemory(redis, entry) {
  const older = new Set(await redis.command("KEYS", "wirebind:page:*"));
  const clients = await connectMany(entry, 1);
  const key = (await redis.command("KEYS", "wirebind:page:*")).find((name) => !older.has(name));
  const sizes = [];
  for (let calls = 0; calls < CALLS_EACH; calls++) {
    sizes.push(await redis.command("MEMORY", "USAGE", key, "SAMPLES", 0));
    await drive(clients, 1, increment, verifyCount);
  }
  printTable(
    "MEMORY USAGE of a counter page, in bytes",
    ["just joined", `over ${CALLS_EACH} calls`],
    [[sizes[0], spread(sizes)]],
  );
}

export default async function run() {
  const redis = await startRedis();
  const { script, connect } = CONTENDERS.wirebindWs;
  const contenders = [
    { name: "memory", script, connect },
    { name: "Redis", script, connect, options: { redisUrl: redis.url }, floor: "memory" },
  ];
  await withServers(contenders, async (entries) => {
    for (const entry of entries) entry.clients = await connectMany(entry, CONNECTIONS);
    await measure(redis, entries, 1, LONE_CALLS);
    await measure(redis, entries, CONNECTIONS, CALLS_EACH);
    await measureMemory(redis, entries[1]);
  }).finally(redis.stop);
}
