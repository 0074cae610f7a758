// What happens to the person. Each scene sets up one race for certain, and leaves the rest to the dice.
import { setTimeout as sleep } from "node:timers/promises";
import { eventually } from "../support/wait.js";

/** The races that only a scene can vouch for. The oracle counts others from the journal. */
export const STAGED_RACES = ["a kill after the save", "a draft over a deploy", "a draft over Back"];

export function scenesOf(seed, { site, person, dice, log, hold, release, rest, happened }) {
  const { relay } = site;
  const pick = (items) => items[dice.between(0, items.length - 1)];
  const anyPage = () => pick(["/view", "/bindings"]);
  const statusIs = (status) =>
    person.inPage((status) => document.documentElement?.getAttribute("wb-status") === status, status);

  /** One of the forms that are wished for if the page has any, on a page that has forms. */
  async function findForm(...wished) {
    let forms = await person.forms();
    while (forms.length === 0) {
      await (dice.chance(0.5) ? person.travel("back") : person.followLink(anyPage()));
      await rest();
      forms = await person.forms();
    }
    const found = forms.filter((form) => wished.includes(form));
    return pick(found.length > 0 ? found : forms);
  }

  async function fill(form) {
    const fields = await person.fields(form);
    const certain = pick(fields.filter((field) => field !== "password"));
    for (const field of fields) {
      if (field === certain || dice.chance(0.6)) await person.type(form, field, dice.between(1, 2));
    }
  }

  const submit = (form, times = dice.between(1, 2)) =>
    dice.chance(0.5) ? person.pressEnter(form, times) : person.clickSend(form, times);

  /** A few moves without a look at what the page does. Most are in `form`. */
  async function hurry(form, { mayLeave = true } = {}) {
    for (let moves = dice.between(1, 4); moves > 0; moves--) {
      const other = dice.chance(0.7) ? form : (pick(await person.forms()) ?? form);
      const roll = dice.random();
      if (roll < 0.25) await fill(other);
      else if (roll < 0.55) await fill(other).then(() => submit(other));
      else if (roll < 0.7) await submit(other);
      else if (roll < 0.75) await person.dismiss();
      else if (roll < 0.85 || !mayLeave) await sleep(dice.between(10, 150));
      else if (roll < 0.92) await person.followLink(anyPage());
      else await person.travel(pick(["back", "back", "forward", "reload"]));
    }
  }

  function slowDown() {
    const ms = dice.between(20, 100);
    log(`the link takes ${ms} ms each way`);
    relay.delay(ms);
  }

  function cut() {
    log("the link is cut");
    relay.cut();
    release();
  }

  async function stop(signal) {
    log(`the server gets ${signal}`);
    await site.stop(signal);
    cut();
  }

  function start() {
    log(`release ${site.release} starts`);
    return site.start();
  }

  const link = {
    async pressesAgainBeforeTheAnswer() {
      const form = await findForm();
      await fill(form);
      hold(pick(["up", "down"]));
      await submit(form, 2);
      await fill(form);
      await submit(form);
      await hurry(form);
      if (dice.chance(0.4)) cut();
    },

    async pressesAgainWhileTheRedirectLoads() {
      const form = await findForm("article");
      await fill(form);
      slowDown();
      await submit(form, 1);
      // The hold begins as the next page is asked for, if the person is quick enough to see that.
      const isLeaving = () => document.documentElement.ariaBusy || !document.querySelector("form[aria-busy]");
      await eventually(async () => (await person.inPage(isLeaving)) !== false);
      hold("down");
      if (dice.chance(0.5)) await fill(form);
      await submit(form);
    },

    async hurriesOnASlowLink() {
      const form = await findForm("chat", "note", "picky");
      slowDown();
      for (let round = 0; round < 3; round++) await fill(form).then(() => submit(form));
      await hurry(form);
      await hurry(form);
    },

    async goesOnWhileOffline() {
      const form = await findForm();
      relay.refuse();
      cut();
      await eventually(async () => !(await statusIs("connected")));
      await fill(form);
      await submit(form);
      await hurry(form);
    },

    async leavesADraftAndComesBack() {
      const form = await findForm();
      await fill(form);
      await fill(await findForm());
      const { entry } = await person.read();
      if (dice.chance(0.5)) slowDown();
      if (dice.chance(0.4)) await submit(form);
      await person.followLink((await person.inPage(() => location.pathname)) === "/view" ? "/bindings" : "/view");
      await rest();
      if ((await person.read()).entry === entry) return;
      await hurry(form, { mayLeave: false });
      await person.travel("back");
      happened("a draft over Back");
    },
  };

  const server = {
    async savesARecordDuringARestart() {
      const form = await findForm("editor", "card");
      await person.openNextRecord(form);
      // A named method saves on whichever record is open by then, so the person does wait to see the next one.
      await rest();
      await fill(form);
      await submit(form, 1);
      await rest();
      await stop(pick(["SIGTERM", "SIGTERM", "SIGKILL"]));
      await fill(form);
      await submit(form);
      await hurry(form, { mayLeave: false });
      await start();
      await hurry(form);
    },

    async losesTheAnswerToAKill() {
      const form = await findForm("chat", "note", "article", "editor", "card");
      await fill(form);
      const before = site.saves().length;
      const isHeard = dice.chance(0.75);
      hold(isHeard ? "down" : "up");
      await submit(form, 1);
      // A click can miss, when the notice lies over its button.
      const { journal } = await person.read();
      if (isHeard && journal.presses.at(-1)?.at >= Object.values(journal.letters).at(-1)?.at) {
        const saved = eventually(() => site.saves().length > before);
        // Whether a submit that never arrives is a fault is for the oracle to say.
        await saved.then(() => happened("a kill after the save")).catch(() => {});
      }
      await stop("SIGKILL");
      await hurry(form, { mayLeave: false });
      await start();
    },

    async typesThroughADeploy() {
      const form = await findForm("article");
      await fill(form);
      await fill(await findForm());
      if (dice.chance(0.5)) slowDown();
      await stop("SIGTERM");
      site.release++;
      if (dice.chance(0.5)) await hurry(form, { mayLeave: false });
      await start();
      happened("a draft over a deploy");
      if (dice.chance(0.5)) return;
      await sleep(dice.between(0, 1200));
      await hurry(form);
    },
  };

  // The backend changes with each seed, so any nine seeds in a row play each server scene on each backend.
  const [onLink, onServer] = [Object.values(link), Object.values(server)];
  const staged = [onLink[seed % onLink.length], onServer[Math.floor(seed / 3) % onServer.length]];
  const scenes = [...staged, pick(onLink), pick(dice.chance(0.3) ? onServer : onLink)];
  return scenes
    .map((scene) => [dice.random(), scene])
    .sort(([a], [b]) => a - b)
    .map(([, scene]) => scene);
}
