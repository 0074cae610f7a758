// SCHEDULES sets how many schedules of each kind run; SEED runs one alone. `npm run simulate` is faster for long runs.
import { expect, test } from "@jest/globals";
import { FAULTS } from "./redis/faults.js";
import { KINDS, simulate } from "./simulation.js";

const { SEED, SCHEDULES } = process.env;

test.each(["bindings", "view"])(
  "with %s, calls and updates happen once and in order, however the link fails",
  async (kind) => {
    const [from, to] = [Number(SEED ?? 1), Number(SEED ?? SCHEDULES ?? 50 * KINDS[kind].share)];
    const { counts, failures } = await simulate({ from, to, kind });
    expect(failures).toEqual([]);
    // A simulation that has stopped reaching one kind of fault would pass for the wrong reason.
    if (to - from >= 49) expect(Object.keys(counts[kind]).filter((name) => counts[kind][name] === 0)).toEqual([]);
  },
  60_000 + Number(SCHEDULES ?? 200) * 200,
);

test("on Redis, the promises hold while processes and Redis fail, and a seed replays exactly", async () => {
  const { counts, failures } = await simulate({ from: 1, to: 12, kind: "redis" });
  expect(failures).toEqual([]);
  const reached = [...FAULTS, "pausesPastLease", "rewoundPages", "moves", "takeovers", "relayedRequests", "closes"];
  expect(reached.filter((name) => counts.redis[name] === 0)).toEqual([]);
  const replay = () => simulate({ from: 7, to: 7, kind: "redis" });
  expect(await replay()).toEqual(await replay());
});

// A change to the schedules or to the backend's timing gives a seed another story. Find it a new one then.
test.each([
  ["a stopping process does not say that an instance which it has let go is gone", 4540],
  ["a shutdown during a move waits for the running handler", 4014],
  ["a process whose subscription lags does not repeat messages to an instance that it takes over", 5846],
  ["nor does one that is subscribing again", 9745],
  ["an instance with no grace does not fall asleep while it is taken over", 4571],
])("on Redis, %s", async (_name, seed) => {
  expect((await simulate({ from: seed, to: seed, kind: "redis" })).failures).toEqual([]);
});
