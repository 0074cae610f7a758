// How long `wirebind start` takes to listen, on an app's source and on its build.
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { CLI, startServerProcess } from "../../tests/support/server-process.js";
import { check, interleave, printTable, ratioToFloor, spread } from "../measure.js";

const PAGES = 200;

const page = (number) => `import { defineMethod, definePage } from "wirebind";
const add = defineMethod("add", (state: { count: number }) => [{ count: state.count + 1 }]);
export default definePage({
  initialState: { count: 0 },
  methods: [add],
  view: (state) => <button onClick={add}>Page ${number}: {state.count}</button>,
});`;

async function measure({ folder }) {
  const startedAt = performance.now();
  const server = await startServerProcess(process.execPath, [CLI, "start", folder]);
  const ms = performance.now() - startedAt;
  const text = await (await fetch(`${server.url}/${PAGES}`)).text();
  await server.stop();
  check(text.includes(`Page ${PAGES}`), "the last page was not served");
  return ms;
}

export default async function run() {
  const app = mkdtempSync(join(tmpdir(), "wirebind-start-up-"));
  try {
    for (const name of ["pages", "node_modules"]) mkdirSync(join(app, name));
    symlinkSync(fileURLToPath(new URL("../..", import.meta.url)), join(app, "node_modules/wirebind"));
    for (let number = 1; number <= PAGES; number++) writeFileSync(join(app, `pages/${number}.tsx`), page(number));
    execFileSync(process.execPath, [CLI, "build", app]);
    const entries = [
      { name: "the source", folder: app },
      { name: "its build", folder: join(app, "dist"), floor: "the source" },
    ];
    const results = await interleave(entries, measure, { rounds: 3, warmUps: 0 });
    printTable(
      `Start-up with ${PAGES} pages`,
      ["wirebind start on", "ms until it listens", "ratio to the source"],
      results.map((result) => [result.name, spread(result.samples), ratioToFloor(results, result, (ms) => ms)]),
    );
  } finally {
    rmSync(app, { recursive: true, force: true });
  }
}
