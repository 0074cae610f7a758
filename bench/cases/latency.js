import { CONTENDERS, connectMany } from "../clients.js";
import { callOnSchedule } from "../drive.js";
import { cpuPerItem, interleave, loads, printTable, quantile, spread } from "../measure.js";
import { withServers } from "../process.js";

const PAGES = 10_000;
const SECONDS = 2;

/** One server at a time: five times this many sockets would pass the usual limit on open files. */
const measure = (contender) =>
  withServers([contender], async ([entry]) => {
    const clients = await connectMany(entry, PAGES);
    const round = async () => {
      const latencies = [];
      const cpu = await cpuPerItem(entry.server, () => callOnSchedule(clients, PAGES, SECONDS, latencies));
      return { ...cpu, p50: quantile(latencies, 0.5), p99: quantile(latencies, 0.99) };
    };
    const [result] = await interleave([entry], round, { rounds: 3 });
    for (const client of clients) client.close();
    return result;
  });

export default async function run() {
  const results = [];
  for (const contender of Object.values(CONTENDERS)) results.push(await measure(contender));
  printTable(
    `Latency with ${PAGES.toLocaleString("en")} pages, each calling once a second`,
    ["server", "p50 ms", "p99 ms", "server / generator busy"],
    results.map((result) => [
      result.name,
      ...["p50", "p99"].map((key) =>
        spread(
          result.samples.map((sample) => sample[key]),
          2,
        ),
      ),
      loads(result),
    ]),
  );
}
