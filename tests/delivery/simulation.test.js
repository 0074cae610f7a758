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
