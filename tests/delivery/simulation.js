// Runs schedules by their seeds. The test and `npm run simulate` both go through here.
import { makeDice } from "./dice.js";
import { REDIS_COUNTS, runRedisSchedule } from "./redis/schedule.js";
import { COUNTS, runSchedule } from "./schedule.js";
import { asBindings } from "./simulated-app.js";
import { asView } from "./simulated-view.jsx";
import { installClock } from "./virtual-clock.js";

/** `run(dice, clock, counts)` rejects if a promise was broken. A kind gets `share` of the seeds, and adds to its `counts`. */
export const KINDS = {
  bindings: { share: 4, counts: COUNTS, run: (...given) => runSchedule(asBindings, ...given) },
  view: { share: 1, counts: COUNTS, run: (...given) => runSchedule(asView, ...given) },
  // These cost many times as much, so they run only when asked for.
  redis: { share: 0, counts: REDIS_COUNTS, run: runRedisSchedule },
};

const ROTA = Object.entries(KINDS).flatMap(([name, { share }]) => Array(share).fill(name));

/** Runs the seeds `from` to `to`, all as `kind` if that is given. Resolves to the counts of each kind, and the failures. */
export async function simulate({ from, to, kind }) {
  const counts = {};
  const failures = [];
  const clock = installClock();
  try {
    for (let seed = from; seed <= to; seed++) {
      const name = kind ?? ROTA[seed % ROTA.length];
      counts[name] ??= Object.fromEntries(["schedules", ...KINDS[name].counts].map((count) => [count, 0]));
      counts[name].schedules++;
      const dice = makeDice(seed);
      await clock
        .run((time) => KINDS[name].run(dice, time, counts[name]), dice.random)
        .catch((error) => failures.push({ seed, kind: name, problem: error.stack ?? String(error) }));
    }
  } finally {
    clock.uninstall();
  }
  return { counts, failures };
}
