// One schedule: the real client connection against a real app, over a network that fails at seeded random points.
import assert from "node:assert/strict";
import { connect } from "../../client/connection/queue.ts";
import { checkingPage } from "./checking-page.js";
import { fakeNetwork } from "./fake-network.js";
import { mark, modelledApp } from "./simulated-app.js";

const METHODS = ["sync", "sync", "slow", "fail", "slowFail", "start", "absent"];
const FAILURES = { fail: "handler_error", slowFail: "handler_error", absent: "unknown_method" };

export const COUNTS = [
  "calls",
  "updates",
  "cuts",
  "halfOpen",
  "duplicates",
  "snapshots",
  "freshStarts",
  "withPolling",
  "switchesToPolling",
  "switchesToSocket",
  "requests",
  "lostRequests",
  "lostReplies",
  "repeatedRequests",
];

/** `form` is how the app is written: `asBindings` or `asView`. */
export async function runSchedule(form, dice, { pass, runUntil }, counts) {
  const { chance, between } = dice;
  const [isTight, sleeps, loses, isRationed, polls] = [0.4, 0.4, 0.25, 0.15, 0.5].map(chance);

  const calls = [];
  const problems = [];
  const models = new Map();
  function modelOf(id) {
    if (!models.has(id))
      models.set(id, { ran: [], log: [], ticks: [], news: [], snapshots: 0, skips: 0, toldMissed: 0 });
    return models.get(id);
  }

  const network = fakeNetwork(dice, counts);
  const closing = [];
  let app;
  let server;
  async function startServer() {
    app = form.createApp({
      ...modelledApp(dice, calls, modelOf),
      logger: { info() {}, warn() {}, error() {} },
      // Below 200 ms the heartbeat has one timer tick for each beat; this many keeps a schedule short.
      heartbeatMs: between(150, 199) * (chance(0.1) ? 10 : 1),
      graceMs: sleeps ? between(0, 1500) : Infinity,
      ttlMs: loses ? between(2000, 8000) : Infinity,
      limits: { maxBufferedBytes: isTight ? between(100, 900) : Infinity, callsPerSecond: isRationed ? 1 : 200 },
      transport: {
        async listen(host) {
          network.host = host;
          return { port: 0, stopAccepting() {}, async close() {} };
        },
      },
    });
    server = await app.listen();
  }
  await startServer();

  network.faultRate = between(1, 10) / 100;
  network.isPolling = polls && chance(0.5);
  if (polls) counts.withPolling++;
  const first = await form.load(network.host);
  const addressOf = form.addresser(dice, first.state);
  const { page, shown } = checkingPage(form, first, network, modelOf, () => connection.pageId(), counts, problems);
  const connection = connect(page, first);
  let news = 0;

  function call(name = METHODS[between(0, METHODS.length - 1)]) {
    const number = calls.length;
    calls.push({ number, name, method: addressOf(name), req: `{"value":${number}}`, runs: 0, outcomes: [] });
    connection.call(calls[number]);
  }

  function broadcast() {
    news++;
    for (const { id, phase } of app.inspect()) {
      if (phase === "asleep") modelOf(id).hasUntoldLoss = true;
      else modelOf(id).news.push(news);
    }
    app.broadcast("clients", [{ news }, mark(`news ${news}`)]);
  }

  for (let steps = between(10, 40); steps > 0; steps--) {
    if (polls && chance(0.15)) {
      network.isPolling = !network.isPolling;
      counts[network.isPolling ? "switchesToPolling" : "switchesToSocket"]++;
      connection.wake(true);
    }
    if (polls && chance(0.1)) network.passTurn();
    const roll = between(1, 100);
    if (roll <= 55) for (let burst = between(1, 3); burst > 0; burst--) call();
    else if (roll <= 78) broadcast();
    else if (roll <= 86) network.cutAll();
    else if (roll <= 91) connection.wake(true);
    else if (roll <= 97) {
      network.isOffline = !network.isOffline;
      network.cutAll();
    } else if (loses) {
      if (chance(0.5)) network.cutAll();
      closing.push(server.close());
      await startServer();
    }
    await pass(chance(0.08) ? between(500, 2500) : between(1, 100));
  }

  network.faultRate = 0;
  network.isOffline = false;
  // A last call proves that the link works, whichever instance is behind it by now.
  do {
    call("sync");
    await runUntil(() => problems.length > 0 || calls.every(({ outcomes }) => outcomes.length > 0), 120_000);
    await pass(1000);
  } while (problems.length === 0 && calls.at(-1).outcomes[0] !== "ok" && calls.length < 200);
  const current = () => modelOf(connection.pageId());
  const hasCaughtUp = ({ log, ticks, news }) =>
    shown.logAt === log.length && shown.newsAt === news.length && ticks.every((tick) => log.includes(tick));
  const instance = () => app.inspect().find(({ id }) => id === connection.pageId());
  await runUntil(
    () => problems.length > 0 || (shown.status === "connected" && hasCaughtUp(current()) && instance()),
    120_000,
  );
  await pass(1);

  assert.deepEqual(problems, []);
  assert.equal(
    JSON.stringify(form.read(shown.state)),
    JSON.stringify(instance().state),
    "The states did not converge.",
  );
  assert(form.agrees(shown.state, instance()), "A component shows another state than it has.");
  assert.equal(calls.at(-1).outcomes[0], "ok");
  for (const { number, name, method, runs, outcomes } of calls) {
    const story = `Call ${number} (${method}) ran ${runs} times and settled as [${outcomes}].`;
    assert.equal(outcomes.length, 1, story);
    if (outcomes[0] === "page_gone") assert(loses && runs <= 1, story);
    else if (outcomes[0] === "rate_limited") assert(isRationed && runs === 0, story);
    else assert(outcomes[0] === (FAILURES[name] ?? "ok") && runs === (name === "absent" ? 0 : 1), story);
  }
  for (const { ran, log, snapshots } of models.values()) {
    assert.equal(String(ran), String(ran.toSorted((a, b) => a - b)), "Calls ran out of order.");
    assert(new Set(log).size === log.length && !log.includes("tick -1"), `A trigger ran that was not due: ${log}`);
    assert(isTight || sleeps || snapshots === 0, "A snapshot came where a replay was due.");
  }
  assert(current().toldMissed >= current().skips && !current().hasUntoldLoss, "onConnect was not told of a loss.");
  counts.calls += calls.length;

  connection.pause();
  await Promise.all([...closing, server.close()]);
}
