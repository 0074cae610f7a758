// One message or invalidation reaches every component of a page.
import { connectMany } from "../clients.js";
import { check, cpuPerItem, interleave, printTable, spread } from "../measure.js";
import { withServers } from "../process.js";
import { servedAt } from "../view-pages.js";

const WRITES = 10;

const ENTRIES = Object.entries({ say: "a channel message", write: "an invalidation" }).flatMap(([method, name]) =>
  [400, 4000].map((rows) =>
    servedAt(`/components?rows=${rows}`, name, { options: { pages: "crowded-pages" }, method, rows }),
  ),
);

let lastNews = 1_000_000;

async function writeAll({ client, method, rows }) {
  for (let written = 0; written < WRITES; written++) {
    const news = ++lastNews;
    const patch = await new Promise((resolve) => {
      Object.assign(client, { onNews: resolve, onAnswer() {} }).call(method, `{"value":${news}}`);
    });
    check(JSON.stringify(patch).split(news).length === rows + 1, "one frame did not change every row");
  }
  return WRITES;
}

export default () =>
  withServers(ENTRIES, async (entries) => {
    for (const each of entries) [each.client] = await connectMany(each, 1);
    const results = await interleave(entries, (each) => cpuPerItem(each.server, () => writeAll(each)));
    printTable(
      "One cause reaches every component of a page, in one frame",
      ["cause", "components", "CPU ms", "CPU µs per component"],
      results.map(({ name, rows, samples }) => [
        name,
        rows.toLocaleString("en"),
        spread(
          samples.map(({ us }) => us / 1000),
          1,
        ),
        spread(
          samples.map(({ us }) => us / rows),
          1,
        ),
      ]),
    );
  });
