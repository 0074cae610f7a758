// One row of 500 changes in a query that 1,000 pages watch, beside a broadcast of one value to as many.
import { connectMany } from "../clients.js";
import { check, cpuPerItem, interleave, printTable, ratioToFloor, spread } from "../measure.js";
import { memoryPerPage } from "../page-memory.js";
import { withServers } from "../process.js";
import { servedAt, verifyAnyCount } from "../view-pages.js";

const PAGES = 1000;
const WRITES = 32;

const entry = (path, name, method) =>
  servedAt(`/${path}`, name, { options: { pages: "query-pages" }, method, floor: "`broadcast`" });

const ENTRIES = [
  entry("bound", "`broadcast`", "shout"),
  entry("bound", "query, bindings", "write"),
  entry("list", "query, view with a component for the list", "write"),
  entry("rows", "query, view with a component for each row", "write"),
];

let lastNews = 0;

async function writeAll({ clients, method }) {
  for (let written = 0; written < WRITES; written++) {
    const news = ++lastNews;
    let waiting = clients.length;
    await new Promise((resolve) => {
      const hear = (patch) => {
        if (!patch) return;
        check(JSON.stringify(patch).includes(`${news}"`), "a page heard the wrong value");
        if (--waiting === 0) resolve();
      };
      for (const client of clients) client.onNews = client.onAnswer = hear;
      clients[0].call(method, `{"value":${news}}`);
    });
  }
  return WRITES * clients.length;
}

export default async function run() {
  const heaps = [];
  for (const each of ENTRIES) heaps.push((await memoryPerPage(each, 300, verifyAnyCount)).heap);
  await withServers(ENTRIES, async (entries) => {
    for (const each of entries) each.clients = await connectMany(each, PAGES);
    const results = await interleave(entries, (each) => cpuPerItem(each.server, () => writeAll(each)), { rounds: 9 });
    const cost = ({ us }) => us;
    printTable(
      `One row of 500 changes for ${PAGES.toLocaleString("en")} pages, on ws`,
      ["way", "CPU µs per page", "ratio to a broadcast", "JavaScript heap KiB per page"],
      results.map((result, at) => [
        result.name,
        spread(result.samples.map(cost), 1),
        ratioToFloor(results, result, cost),
        at === 0 ? "" : heaps[at].toFixed(1),
      ]),
    );
  });
}
