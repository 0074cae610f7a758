// One tab: the real client connection, and a page that checks each frame against the ledger as it arrives.
import { connect } from "../../../client/connection/queue.ts";
import { applyPatch } from "../../../packages/protocol/patch.ts";
import { startsWith, whatOf } from "./ledger.js";

export async function openBrowser(form, network, dice, ledger, plan, counts) {
  const first = await form.load(network.host);
  const browser = {
    network,
    addressOf: form.addresser(dice, first.state),
    state: first.state,
    log: [],
    status: undefined,
    /** `onConnect` owes a `missed` at or after this place in the log. */
    gapAt: undefined,
    page: () => ledger.page(browser.connection.pageId()),
  };
  const check = ledger.check.bind(ledger);
  let loaded;

  function show(state) {
    const { log } = form.read(state);
    const stored = log.length === 0 ? [] : ledger.runs.get(log.at(-1))?.storedIn;
    check(stored && startsWith(stored, log), `The page shows [${log}], which Redis never had.`);
    Object.assign(browser, { state, log });
    return log;
  }
  function settle(call, outcome) {
    call.outcomes.push(outcome);
    call.page = browser.page();
  }

  const page = {
    openSocket: network.openSocket,
    url: () => "/",
    busy() {},
    onBuild() {},
    onStatus(status) {
      browser.status = status;
    },
    onSnapshot(state, answered) {
      const { log: former, state: hadState } = browser;
      const log = show(state);
      const { wasRewound } = browser.page();
      if (hadState) {
        counts.snapshots++;
        check(plan.isTight || plan.sleeps || wasRewound, "A snapshot came where a replay was due.");
        const shared = former.filter((entry, at) => log[at] === entry).length;
        if (shared < former.length) {
          counts.pagesGoneBack++;
          check(wasRewound && plan.changesOwners, `The page went back from [${former}] to [${log}].`);
        }
        if (shared < Math.max(former.length, log.length)) browser.gapAt = shared;
      }
      for (const call of answered) settle(call, "ok");
    },
    onUpdate({ patch, actions = [] }, answered) {
      counts.updates++;
      const due = [...browser.log, ...actions.map(({ value }) => value)];
      const log = patch ? show(applyPatch(browser.state, patch)) : browser.log;
      check(String(log) === String(due), `The state has [${log}], but the DOM actions gave [${due}].`);
      for (const call of answered) {
        check(whatOf(actions[0]?.value ?? "") === `call ${call.number}`, `Wrong answer to ${call.number}.`);
        settle(call, "ok");
      }
    },
    onFailure({ code }, call) {
      if (call) settle(call, code);
      else check(["bad_frame", ...plan.errors].includes(code), `The page got the error ${code}.`);
    },
    async restart() {
      const { id, closes, wasRewound, remover, usedAt } = browser.page();
      const isOver = closes.length > 0 || remover || usedAt + plan.ttlMs <= Date.now();
      check(isOver || wasRewound, `The instance ${id} lives, but was said to be gone.`);
      loaded = await form.load(network.host);
      return loaded.page;
    },
    onRestarted() {
      counts.freshStarts++;
      Object.assign(browser, { state: loaded.state, log: [], gapAt: undefined });
    },
  };
  browser.connection = connect(page, first);
  return browser;
}
