// `npm run simulate -- --from 1 --to 10000 [--kind view]`: prints the counts and the failures as one line of JSON.
import { parseArgs } from "node:util";
import { KINDS, simulate } from "./simulation.js";

const text = { type: "string" };
const { values } = parseArgs({ options: { from: text, to: text, kind: text } });
const { kind } = values;
const [from, to] = [Number(values.from ?? 1), Number(values.to ?? values.from ?? 1000)];
if (![from, to].every(Number.isSafeInteger) || from > to) throw new Error("--from and --to take a range of seeds.");
if (kind && !KINDS[kind]) throw new Error(`There is no kind "${kind}". There are: ${Object.keys(KINDS).join(", ")}.`);

// Schedules throw many errors on purpose. A seed that is run alone keeps its stacks.
if (from < to) Error.stackTraceLimit = 0;
const before = process.cpuUsage();
const result = await simulate({ from, to, kind });
const { user, system } = process.cpuUsage(before);
const cpuMsEach = Number(((user + system) / 1000 / (to - from + 1)).toFixed(2));
console.log(JSON.stringify({ from, to, cpuMsEach, ...result }));
process.exitCode = result.failures.length > 0 ? 1 : 0;
