// 50,000 open pages in one process, or as many as the limit on open files allows.
import { execSync } from "node:child_process";
import { startRedis } from "../../tests/support/redis.js";
import { CONTENDERS, connectMany } from "../clients.js";
import { callOnSchedule, drive, increment, verifyCount } from "../drive.js";
import { check, cpuPerItem, printTable, quantile } from "../measure.js";
import { withServers } from "../process.js";

const SPARE_FILES = 500;
const PAGES = Math.min(50_000, (Number(execSync("ulimit -Hn")) || Number.POSITIVE_INFINITY) - SPARE_FILES);
/** Each page calls once in this time, which is also how long it is measured for. */
const SECONDS = 10;

async function reachAll({ server }, clients) {
  let waiting = clients.length;
  const heard = new Promise((resolve) => {
    const onNews = ({ news }) => {
      check(news === 1, "a page heard the wrong message");
      if (--waiting === 0) resolve();
    };
    for (const client of clients) client.onNews = onNews;
  });
  await Promise.all([server.ask("broadcast", 1), heard]);
  return clients.length;
}

const measure = (contender, redis) =>
  withServers([contender], async ([entry]) => {
    const { server } = entry;
    const inRedis = async () => Number(/used_memory:(\d+)/.exec(await redis.command("INFO", "memory"))[1]);
    const [before, redisBefore] = [await server.ask("memory"), redis && (await inRedis())];
    const clients = await connectMany(entry, PAGES);
    await drive(clients, 1, increment, verifyCount);
    const latencies = [];
    const calls = await cpuPerItem(server, () => callOnSchedule(clients, PAGES / SECONDS, SECONDS, latencies));
    const after = await server.ask("memory");
    const redisKib = redis && ((await inRedis()) - redisBefore) / PAGES / 1024;
    const message = await cpuPerItem(server, () => reachAll(entry, clients));
    for (const client of clients) client.close();
    const figures = [
      (after.rss - before.rss) / PAGES / 1024,
      redisKib,
      calls.us,
      ...[0.5, 0.99].map((share) => quantile(latencies, share)),
      message.us,
    ];
    return [entry.name, ...figures.map((value) => value?.toFixed(1) ?? "")];
  });

export default async function run() {
  const { wirebindWs, wirebindUws } = CONTENDERS;
  const rows = [await measure(wirebindWs), await measure(wirebindUws)];
  const redis = await startRedis();
  try {
    rows.push(
      await measure({ ...wirebindWs, name: "Wirebind on ws, with Redis", options: { redisUrl: redis.url } }, redis),
    );
  } finally {
    await redis.stop();
  }
  printTable(
    `${PAGES.toLocaleString("en")} pages in one process, each calling every ${SECONDS} seconds`,
    [
      "server",
      "resident KiB per page",
      "KiB in Redis",
      "CPU µs per call",
      "p50 ms",
      "p99 ms",
      "CPU µs per page for a broadcast",
    ],
    rows,
  );
}
