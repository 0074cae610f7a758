import { CONTENDERS, connectMany } from "../clients.js";
import { drive, increment, verifyCount } from "../drive.js";
import { interleave, printTable, spread } from "../measure.js";
import { withServers } from "../process.js";

const PAGES = 10_000;
const WARM_UP_PAGES = 500;

/** A fresh process each time, since freed memory is not all handed back. Each page has made one call. */
const measure = (contender) =>
  withServers([contender], async ([entry]) => {
    const openPages = async (count) => {
      const clients = await connectMany(entry, count);
      await drive(clients, 1, increment, verifyCount);
      return clients;
    };
    const clients = await openPages(WARM_UP_PAGES);
    const before = await entry.server.ask("memory");
    clients.push(...(await openPages(PAGES)));
    const after = await entry.server.ask("memory");
    for (const client of clients) client.close();
    const each = (key) => (after[key] - before[key]) / PAGES / 1024;
    return { rss: each("rss"), heap: each("heapUsed") };
  });

export default async function run() {
  const results = await interleave(Object.values(CONTENDERS), measure, { rounds: 3, warmUps: 0 });
  printTable(
    `Memory per idle page, at ${PAGES.toLocaleString("en")} pages`,
    ["server", "resident KiB", "JavaScript heap KiB"],
    results.map(({ name, samples }) => [
      name,
      ...["rss", "heap"].map((key) =>
        spread(
          samples.map((sample) => sample[key]),
          2,
        ),
      ),
    ]),
  );
}
