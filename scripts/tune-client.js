// Looks for layouts that make client.js and view.js smaller, and stores them. Run it when the client has changed much:
//   node scripts/tune-client.js [tries] [script]
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { bundleScripts } from "./bundle-client.js";
import { LAYOUT_FILE, LAYOUTS } from "./client-layout.js";
import { layOut } from "./shrink.js";

const LONGEST_RUN = 12;

const below = (limit) => Math.floor(Math.random() * limit);

function moveSome([...tried]) {
  const run = tried.splice(below(tried.length), 1 + below(LONGEST_RUN * Math.random() ** 2));
  return tried.toSpliced(below(tried.length + 1), 0, ...(below(2) ? run : run.reverse()));
}

function renameOne(tried, shortNames) {
  const [, from] = tried[below(tried.length)];
  const to = shortNames[below(shortNames.length)];
  return tried.map(([name, short]) => [name, short === from ? to : short === to ? from : short]);
}

const sources = await bundleScripts(fileURLToPath(new URL("..", import.meta.url)));
const tuned = { ...LAYOUTS };
for (const name of process.argv[3] ? [process.argv[3]] : Object.keys(LAYOUTS)) {
  const { layout, spare, write } = await layOut(name, sources[name]);
  const shortNames = [...layout.map(([, short]) => short), ...spare];
  const sizeOf = (tried) => gzipSync(write(tried), { level: 9 }).length;
  let best = layout;
  let size = sizeOf(best);
  for (let tries = Number(process.argv[2] ?? 20_000); tries > 0; tries--) {
    const tried = below(2) ? moveSome(best) : renameOne(best, shortNames);
    const triedSize = sizeOf(tried);
    if (triedSize <= size) [best, size] = [tried, triedSize];
  }
  tuned[name] = Object.fromEntries(best);
  console.log(`${name} went from ${sizeOf(layout)} to ${size} bytes gzipped.`);
}
writeFileSync(LAYOUT_FILE, `${JSON.stringify(tuned, null, 2)}\n`);
