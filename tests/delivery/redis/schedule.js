// One schedule: a few browsers and processes on one Redis, any of which may fail at seeded random points.
import assert from "node:assert/strict";
import { fakeNetwork } from "../fake-network.js";
import { asBindings } from "../simulated-app.js";
import { asView } from "../simulated-view.jsx";
import { openBrowser } from "./browser.js";
import { FakeRedis } from "./fake-redis.js";
import { FAULTS, makeFaults } from "./faults.js";
import { makeFleet } from "./fleet.js";
import { Ledger, whatOf } from "./ledger.js";
import { CHANNELS, loggingApp } from "./logging-app.js";
import { checkCalls, checkClosing, checkLog, isAllPublished } from "./promises.js";
import { redisNetwork } from "./redis-network.js";

const METHODS = ["sync", "sync", "slow", "say", "say", "say", "start", "start", "pin", "fail"];
const PATIENCE_MS = 90_000;
const USER = "ann";
const SWEEP_MS = 1000;
/** What the backend is meant to log while things fail. */
const EXPECTED_LOG =
  /READONLY|ECONNRESET|ETIMEDOUT|Socket timeout|onnection (is )?close|subscription was closed|away at shutdown|"fail.* failed/;

export const REDIS_COUNTS = [
  ...["withViews", "withPolling", "calls", "rerunCalls", "updates", "messages", "toldMissed", "snapshots"],
  ...["cuts", "halfOpen", "duplicates", "requests", "lostRequests", "lostReplies", "repeatedRequests"],
  ...FAULTS,
  ...["pausesPastLease", "redisCommands", "lostRedisReplies", "lateCommands", "rewoundPages", "pagesGoneBack"],
  ...["moves", "takeovers", "relayedSockets", "relayedRequests", "freshStarts", "signOuts", "closes"],
];

/** Each schedule has only some kinds of fault, since the fewer it has, the more is promised. */
function makePlan({ chance, between }) {
  const faults = FAULTS.filter(() => chance(0.4));
  const [hasView, polls, roams, isTight, sleeps, expires] = [0.2, 0.35, 0.85, 0.15, 0.2, 0.25].map(chance);
  // A join that was held up may come after a newer one, and then `missed` errs towards true.
  const faultRate = chance(0.4) ? 0 : between(1, 4) / 100;
  const signsOut = !expires && chance(0.25);
  const isRough = faults.some((name) => name !== "restarts");
  return {
    ...{ faults, faultRate, hasView, polls, roams, isTight, sleeps, expires, signsOut },
    ttlMs: expires ? between(4000, 8000) : 3_600_000,
    // Even a graceful stop refuses a join that is under way.
    errors: [faults.length > 0 && "unavailable", signsOut && "disconnected"],
    cutsHandlersShort: isRough,
    mayMiss: faults.length > 0 || faultRate > 0 || isTight || sleeps,
    changesOwners: roams || faults.includes("kills") || faults.includes("restarts"),
  };
}

export async function runRedisSchedule(dice, time, counts) {
  const { chance, between } = dice;
  const { pass, runUntil } = time;
  const oneOf = (list) => list[between(0, list.length - 1)];
  const plan = makePlan(dice);
  const form = plan.hasView ? asView : asBindings;
  const calls = [];
  const ledger = new Ledger(counts);
  const redis = new FakeRedis((effects) => {
    ledger.noteEffects(redis.keys, effects);
    for (const text of effects.published) {
      if (text.includes('"t":"socket"')) counts.relayedSockets++;
      else if (text.includes('"t":"request"')) counts.relayedRequests++;
    }
  });
  const network = redisNetwork(redis, dice, time, counts);
  const settings = {
    logger: { info() {}, warn() {}, error: (_fields, text) => ledger.check(EXPECTED_LOG.test(text), text) },
    authenticate: plan.signsOut ? () => USER : undefined,
    heartbeatMs: between(300, 1500),
    graceMs: plan.sleeps ? between(0, 1500) : Infinity,
    ttlMs: plan.ttlMs,
    sweepMs: plan.expires ? SWEEP_MS : 60_000,
    limits: { maxBufferedBytes: plan.isTight ? between(300, 1500) : Infinity },
  };
  const makeApp = (member, options) =>
    form.createApp({ ...loggingApp(dice, ledger, calls, member), ...settings, ...options });
  const fleet = makeFleet(makeApp, network, dice, time);
  const faults = makeFaults({ fleet, network, redis, ledger }, dice, time, counts);

  /** Fails at once if a promise is broken meanwhile. */
  async function until(what, isDone) {
    const deadline = Date.now() + PATIENCE_MS;
    await runUntil(() => ledger.problems.length > 0 || isDone() || Date.now() > deadline, Infinity);
    assert.equal(ledger.problems[0], undefined, ledger.problems[0]);
    assert(isDone(), `It never came to pass that ${what}.`);
  }

  const size = between(2, 3);
  for (let count = size; count > 0; count--) fleet.start();
  await until("the processes started", () => fleet.up().length === size);
  let roams = plan.roams;
  const browsers = [];
  for (let count = between(1, 3); count > 0; count--) {
    const link = fakeNetwork(dice, counts);
    link.host = fleet.proxy(() => roams);
    link.faultRate = plan.faultRate;
    link.isPolling = plan.polls && chance(0.5);
    browsers.push(await openBrowser(form, link, dice, ledger, plan, counts));
  }

  function call(browser, name = oneOf(METHODS)) {
    const number = calls.length;
    const req = `{"value":${number}}`;
    calls.push({ number, name, method: browser.addressOf(name), req, at: Date.now(), runs: 0, outcomes: [] });
    browser.connection.call(calls[number]);
    return calls[number];
  }
  function publish(member) {
    member?.enter(() => {
      if (member.phase === "up") member.app.pub(oneOf(CHANNELS), "hear", { message: ledger.message(member) });
    });
  }

  for (let steps = between(15, 45); steps > 0; steps--) {
    const browser = oneOf(browsers);
    const roll = between(1, 100);
    if (roll <= 42) for (let burst = between(1, 3); burst > 0; burst--) call(browser);
    else if (roll <= 57) publish(oneOf(fleet.up()));
    else if (roll <= 62) browser.network.cutAll();
    else if (roll <= 80) {
      browser.network.isPolling = plan.polls && chance(0.5);
      browser.connection.wake(true);
    } else if (roll <= 83) {
      browser.network.isOffline = !browser.network.isOffline;
      browser.network.cutAll();
    } else if (plan.faults.length > 0) faults.strike(oneOf(plan.faults));
    // The short waits let a fault strike while a call or a move is under way.
    await pass(chance(0.1) ? between(500, 3000) : between(0, chance(0.5) ? 40 : 150));
  }

  // From here on each browser keeps to one process, and that must be enough.
  roams = false;
  for (const { network: link } of browsers) Object.assign(link, { faultRate: 0, isOffline: false });
  for (const member of fleet.members) member.losesReply = false;
  await until("the faults were over", () => Date.now() >= faults.calmAt && fleet.up().length === size);
  await until("every message was published", () => isAllPublished(ledger));
  // A last call and a last message prove that each link works, whichever instance is behind it by now.
  for (let tries = 0, isProved = false; !isProved; tries++) {
    assert(tries < 40, "The pages never went live again.");
    const last = browsers.map((browser) => call(browser, "say"));
    await until("every call was settled", () => calls.every(({ outcomes }) => outcomes.length > 0));
    await pass(tries * 200 + 500);
    const awaited = ledger.messages.flatMap(({ at, sent }, number) => (at >= last[0].at && sent ? [number] : []));
    const hasAll = ({ log }) => awaited.every((number) => log.some((entry) => whatOf(entry) === `heard ${number}`));
    isProved = last.every(({ outcomes }) => outcomes[0] === "ok") && browsers.every(hasAll);
  }
  await pass(1300);
  const inspect = async () =>
    (await Promise.all(fleet.up().map((member) => fleet.ask(member, () => member.app.inspect())))).flat();
  const isDoubled = (held) => new Set(held.map(({ id }) => id)).size < held.length;
  // A former owner whose connections died in silence takes a while to learn that it was replaced.
  for (let tries = 0; tries < 20 && isDoubled(await inspect()); tries++) await pass(1000);
  const isCurrent = ({ status, log, page }) => status === "connected" && log.at(-1) === page().log.at(-1);
  await until("every page showed what Redis has", () => browsers.every(isCurrent));

  checkCalls(calls, ledger, plan);
  for (const browser of browsers) checkLog(browser, calls, ledger, plan);
  const held = await inspect();
  for (const { page, state, log } of browsers) {
    const copies = held.filter(({ id }) => id === page().id);
    assert.equal(copies.length, 1, `${copies.length} processes have the instance.`);
    assert.equal(String(log), String(copies[0].state.log), "The states did not converge.");
    assert(form.agrees(state, copies[0]), "A component shows another state than it has.");
    counts.toldMissed += log.filter((entry) => entry.startsWith("missed")).length;
  }

  if (plan.expires || plan.signsOut) {
    const parting = plan.faults.filter((name) => name === "kills" || name === "restarts");
    for (const { connection } of browsers) if (plan.expires || chance(0.5)) connection.pause();
    await pass(between(0, 60));
    if (parting.length > 0) faults.strike(oneOf(parting));
    const pages = [...ledger.pages.values()];
    if (plan.signsOut) {
      if (chance(0.5)) {
        roams = true;
        oneOf(browsers).connection.wake(true);
      }
      await pass(between(0, chance(0.7) ? 60 : 3500));
      const member = oneOf(fleet.up());
      await fleet.ask(member, () => member.app.disconnect({ identity: USER }));
      counts.signOuts++;
    }
    await until("every instance ended", () => pages.every((page) => page.owner === undefined || page.wasRewound));
    await pass(SWEEP_MS);
    checkClosing(pages, calls, plan);
    for (const { closes } of pages) counts.closes += closes.length;
  }
  counts.withViews += plan.hasView;
  counts.withPolling += plan.polls;
  counts.calls += calls.length;
  counts.rerunCalls += calls.filter(({ runs }) => runs > 1).length;
  counts.messages += ledger.messages.length;
}
