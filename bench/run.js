// `npm run bench [case ...]`: prints the tables of docs/performance.md. All traffic stays on loopback.
import { fork } from "node:child_process";
import { once } from "node:events";
import { availableParallelism, cpus, totalmem } from "node:os";
import { nativeUws } from "../tests/support/uws.js";

const CASES = [
  "calls",
  "memory",
  "fan-out",
  "polling",
  "list",
  "view",
  "view-memory",
  "query",
  "fan-in",
  "flood",
  "dom",
  "morph",
  "page",
  "compression",
  "latency",
  "scale",
  "redis",
  "rooms",
  "upload",
  "start-up",
  "size",
];
const CASE_LIMIT_MS = 600_000;

const asked = process.argv.slice(2);
const unknown = asked.find((name) => !CASES.includes(name));
if (unknown) throw new Error(`There is no case "${unknown}". There are: ${CASES.join(", ")}.`);

if (process.send) {
  await (await import(`./cases/${asked[0]}.js`)).default();
  process.exit();
}

if (!nativeUws())
  throw new Error("The benchmark needs Node 20: the development copy of uWebSockets.js has no other build.");
const gibibytes = Math.round(totalmem() / 2 ** 30);
console.log(
  `${cpus()[0].model}, ${availableParallelism()} cores, ${gibibytes} GiB, ${process.platform}, Node ${process.version}`,
);

// Each case gets a process of its own, so that none inherits another's sockets or heap.
for (const name of asked.length > 0 ? asked : CASES) {
  const [code] = await once(fork(import.meta.filename, [name], { timeout: CASE_LIMIT_MS }), "exit");
  if (code !== 0) throw new Error(`The case "${name}" failed or ran out of time.`);
}
