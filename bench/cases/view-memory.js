import { interleave, printTable, spread } from "../measure.js";
import { memoryPerPage } from "../page-memory.js";
import { servedAt, verifyAnyCount, WAYS } from "../view-pages.js";

const lists = (size, pages) =>
  Object.entries(WAYS).map(([path, way]) =>
    servedAt(`/${path}?rows=${size}`, `${size.toLocaleString("en")} rows: ${way}`, { pages }),
  );

export default async function run() {
  const groups = [
    [
      servedAt("/bound-counter", "counter: bindings", { pages: 2000 }),
      servedAt("/counter", "counter: view", { pages: 2000 }),
    ],
    lists(1000, 60),
    lists(10_000, 6),
  ];
  const rows = [];
  for (const group of groups) {
    const measure = (entry) => memoryPerPage(entry, entry.pages, verifyAnyCount);
    const results = await interleave(group, measure, { rounds: 3, warmUps: 0 });
    for (const { name, samples } of results) {
      const above = samples.map(({ heap }, round) => heap - results[0].samples[round].heap);
      rows.push([
        name,
        spread(
          samples.map(({ heap }) => heap),
          1,
        ),
        samples === results[0].samples ? "" : spread(above, 1),
      ]);
    }
  }
  printTable("Memory per idle page", ["page", "JavaScript heap KiB", "above bindings"], rows);
}
