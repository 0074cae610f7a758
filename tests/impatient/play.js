// One seed's run: a few scenes, each a bit of haste during a mishap, with the oracle asked whenever the page is at rest.
import { makeDice } from "../delivery/dice.js";
import { eventually } from "../support/wait.js";
import { judge } from "./oracle.js";
import { seatPerson } from "./person.js";
import { scenesOf } from "./scenes.js";

/** The client waits up to five seconds between tries, and Chromium adds as much again after failed sockets. */
const PATIENCE = { timeoutMs: 30_000 };

/** Resolves to how often each race happened. Rejects with the faults and the steps that led to them. */
export async function play(page, site, seed) {
  const { relay } = site;
  const startedAt = Date.now();
  const steps = [];
  const log = (step) => steps.push(`${String(Date.now() - startedAt).padStart(6)} ms  ${step}`);
  const dice = makeDice(seed);
  const person = await seatPerson(page, log);
  const silences = [];
  const races = {};

  function hold(direction) {
    log(`the link holds ${direction ?? "both ways"}`);
    relay.hold(direction);
    silences.push({ from: Date.now(), to: Number.POSITIVE_INFINITY });
  }
  function release() {
    for (const silence of silences) silence.to = Math.min(silence.to, Date.now());
    relay.release();
  }
  // Chromium answers no question about a tab while a document is on its way, so a hold would last for ever.
  page.on("request", (request) => request.isNavigationRequest() && release());

  /** Waits until nothing is owed, and throws the faults that remain. A page may reload at any moment, so one look decides. */
  async function expectNoFaults(owedOf) {
    const verdict = await eventually(async () => {
      const seen = await person.read();
      const verdict = judge(seen, site.saves(), silences);
      if (verdict.broken.length > 0) return verdict;
      if (!seen.isAtRest || seen.release !== site.release) throw new Error("The page comes to rest: it did not.");
      if (owedOf(verdict).length > 0) throw new Error(owedOf(verdict).join("\n"));
      return verdict;
    }, PATIENCE);
    if (verdict.broken.length > 0) throw new Error(verdict.broken.join("\n"));
    return verdict;
  }

  async function rest() {
    log("the link is good, and the person waits");
    release();
    relay.accept();
    relay.delay(0);
    await expectNoFaults(({ owed }) => owed);
  }

  const happened = (race) => {
    races[race] = (races[race] ?? 0) + 1;
  };

  try {
    await page.goto(`${relay.url}/${seed % 2 ? "view" : "bindings"}`);
    await rest();
    for (const scene of scenesOf(seed, { site, person, dice, log, hold, release, rest, happened })) {
      log(`SCENE ${scene.name}`);
      await scene();
      await rest();
    }
    log("SCENE the person looks at each page of the history");
    for (const key of (await person.read()).history) {
      await person.travel(key);
      await eventually(async () => {
        if ((await person.read()).entry !== key)
          throw new Error("Each history entry has its own page: one did not show.");
      }, PATIENCE);
      await rest();
    }
    const last = await expectNoFaults(({ abandoned }) => abandoned);
    return { ...races, ...last.races };
  } catch (error) {
    const saves = site.saves().map(({ form, record, values }) => `${form} ${record} ${JSON.stringify(values)}`);
    const again = `FIRST_SEED=${seed} SEEDS=1 npm test -- tests/impatient/impatient`;
    const story = [error.message, `Steps:\n${steps.join("\n")}`, `Saved:\n${saves.join("\n")}`];
    throw new Error([...story, `To play it again: ${again}`].join("\n\n"));
  }
}
