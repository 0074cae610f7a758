// Runs the parts of the soak that are named, or else all. docs/reference/resource-limits.md has the method.
import assert from "node:assert/strict";
import { crawler } from "./soak/crawler.js";
import { growth } from "./soak/growth.js";
import { leaks } from "./soak/leaks.js";
import { readers } from "./soak/readers.js";
import { reconnects } from "./soak/reconnects.js";
import { refusals } from "./soak/refusals.js";

const DEADLINE_MS = 600_000;
const PARTS = { refusals, growth, leaks, crawler, readers, reconnects };

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
for (const name of names) assert(Object.hasOwn(PARTS, name), `The parts are: ${Object.keys(PARTS).join(", ")}.`);
for (const name of names) {
  const deadline = setTimeout(() => assert.fail(`"${name}" is not done after ${DEADLINE_MS} ms.`), DEADLINE_MS);
  await PARTS[name]();
  clearTimeout(deadline);
}
