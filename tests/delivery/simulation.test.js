// The real client connection against the real server, over a link that fails at seeded random points.
// SCHEDULES sets how many schedules run; SEED runs one alone.
import assert from "node:assert/strict";
import { setImmediate as afterPromises } from "node:timers/promises";
import { afterEach, expect, jest, test } from "@jest/globals";
import { createApp, defineMethod, dom } from "wirebind";
import { connect } from "../../client/connection/queue.ts";
import { applyPatch } from "../../packages/protocol/patch.ts";
import { fakeNetwork } from "./fake-network.js";
import { asView } from "./simulated-view.jsx";

const { SEED, SCHEDULES } = process.env;
const METHODS = ["sync", "sync", "slow", "fail", "slowFail", "start", "absent"];
const FAILURES = { fail: "handler_error", slowFail: "handler_error", absent: "unknown_method" };
const realRandom = Math.random;

/** The browser has the state itself, and its first join makes the instance. */
const asBindings = {
  createApp,
  load: async () => ({}),
  addresser: () => (method) => method,
  read: (state) => state,
  agrees: () => true,
};

afterEach(() => {
  jest.useRealTimers();
  Math.random = realRandom;
});

function makeDice(seed) {
  let state = Math.imul(seed, 0x9e3779b1) | 1;
  const random = () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
  return { random, chance: (p) => random() < p, between: (low, high) => low + Math.floor(random() * (high - low + 1)) };
}

const mark = (value) => [dom.setText({ target: dom.id("out"), value })];

/** An app that writes what it does into plain lists, one model for each instance. */
function modelledApp({ between }, calls, modelOf) {
  const commit = (state, tag, ctx) => {
    modelOf(ctx.pageId).log.push(tag);
    if (ctx.props.onLogged) ctx.emit("logged", tag);
    return [{ log: [...state.log, tag] }, mark(tag)];
  };
  const wait = () => new Promise((resolve) => setTimeout(resolve, between(1, 600)));
  const fail = (ctx) => {
    ctx.trigger("tick", { value: -1 });
    throw new Error("Meant to fail.");
  };
  const called = (name, handler) =>
    defineMethod(name, (state, { value }, ctx) => {
      calls[value].runs++;
      modelOf(ctx.pageId).ran.push(value);
      return handler(() => commit(state, `call ${value}`, ctx), ctx, value);
    });
  return {
    initialState: () => ({ log: [], news: 0 }),
    methods: [
      called("sync", (done) => done()),
      called("slow", (done) => wait().then(done)),
      called("fail", (_done, ctx) => fail(ctx)),
      called("slowFail", (_done, ctx) => wait().then(() => fail(ctx))),
      called("start", (done, ctx, value) => {
        ctx.trigger("tick", { value }, between(0, 3) * 500);
        modelOf(ctx.pageId).ticks.push(`tick ${value}`);
        return done();
      }),
      defineMethod("tick", (state, { value }, ctx) => commit(state, `tick ${value}`, ctx)),
    ],
    onConnect(ctx, { missed }) {
      if (!missed) return;
      const model = modelOf(ctx.pageId);
      model.toldMissed++;
      model.hasUntoldLoss = false;
    },
  };
}

/** A page that checks each frame against the model as it arrives. */
function checkingPage({ read, load }, first, network, modelOf, pageId, counts, problems) {
  const shown = { state: first.state, status: undefined, logAt: 0, newsAt: 0 };
  let loaded;
  const check = (holds, problem) => holds || problems.push(problem);
  const succeed = (answered) => {
    for (const call of answered) call.outcomes.push("ok");
  };
  const page = {
    openSocket: network.openSocket,
    url: () => "/",
    busy() {},
    onStatus(status) {
      shown.status = status;
    },
    onSnapshot(state, answered) {
      const model = modelOf(pageId());
      const { log, news } = read(state);
      const logAt = log.length;
      const newsAt = model.news.indexOf(news) + 1;
      check(String(log) === String(model.log.slice(0, logAt)), "A snapshot is no past state of the model.");
      if (shown.state) {
        counts.snapshots++;
        model.snapshots++;
        check(logAt >= shown.logAt && newsAt >= shown.newsAt, "A snapshot went back in time.");
        if (logAt > shown.logAt || newsAt > shown.newsAt) model.skips++;
      }
      Object.assign(shown, { state, logAt, newsAt });
      succeed(answered);
    },
    onUpdate({ patch, actions = [] }, answered) {
      counts.updates++;
      const model = modelOf(pageId());
      if (patch) shown.state = applyPatch(shown.state, patch);
      for (const { value } of actions) {
        const due = value.startsWith("news") ? `news ${model.news[shown.newsAt++]}` : model.log[shown.logAt++];
        check(value === due, `The DOM action "${value}" came where "${due}" was due.`);
      }
      check(
        String(read(shown.state).log) === String(model.log.slice(0, shown.logAt)),
        "State and DOM actions are apart.",
      );
      for (const { number } of answered) check(actions[0]?.value === `call ${number}`, `Wrong answer to ${number}.`);
      succeed(answered);
    },
    onFailure({ code }, call) {
      // The server answers a doubled join frame with bad_frame.
      if (call) call.outcomes.push(code);
      else check(code === "bad_frame", `The page got the error ${code}.`);
    },
    async restart() {
      loaded = await load(network.host);
      return loaded.page;
    },
    onBuild() {},
    onRestarted() {
      counts.freshStarts++;
      Object.assign(shown, { state: loaded.state, logAt: 0, newsAt: 0 });
    },
  };
  return { page, shown };
}

async function runUntil(isDone, limitMs) {
  const deadline = Date.now() + limitMs;
  while (!isDone()) {
    assert(Date.now() < deadline && jest.getTimerCount() > 0, `Never came to pass: ${isDone}`);
    jest.advanceTimersToNextTimer();
    await afterPromises();
  }
}

function pass(ms) {
  let hasPassed = false;
  setTimeout(() => {
    hasPassed = true;
  }, ms);
  return runUntil(() => hasPassed, ms + 1);
}

async function runSchedule(kind, seed, counts) {
  jest.useFakeTimers({ now: 1e12, doNotFake: ["nextTick", "queueMicrotask"] });
  const dice = makeDice(seed);
  const { chance, between } = dice;
  Math.random = dice.random;
  const [isTight, sleeps, loses, isRationed] = [0.4, 0.4, 0.25, 0.15].map(chance);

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
    app = kind.createApp({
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
  const first = await kind.load(network.host);
  const addressOf = kind.addresser(dice, first.state);
  const { page, shown } = checkingPage(kind, first, network, modelOf, () => connection.pageId(), counts, problems);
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
    JSON.stringify(kind.read(shown.state)),
    JSON.stringify(instance().state),
    "The states did not converge.",
  );
  assert(kind.agrees(shown.state, instance()), "A component shows another state than it has.");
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
  let isClosed = false;
  Promise.all([...closing, server.close()]).then(() => {
    isClosed = true;
  });
  await afterPromises();
  await runUntil(() => isClosed, 120_000);
  jest.clearAllTimers();
}

test.each([
  ["bindings", asBindings, 200],
  ["a view with components", asView, 50],
])(
  "with %s, calls and updates happen once and in order, however the link fails",
  async (_name, kind, usual) => {
    const seeds = SEED ? [Number(SEED)] : Array.from({ length: Number(SCHEDULES ?? usual) }, (_, index) => index + 1);
    const counts = { calls: 0, updates: 0, cuts: 0, halfOpen: 0, duplicates: 0, snapshots: 0, freshStarts: 0 };
    for (const seed of seeds) {
      await runSchedule(kind, seed, counts).catch((error) => {
        throw new Error(`Replay this with SEED=${seed}. ${error.message}`, { cause: error });
      });
    }
    if (SEED || SCHEDULES) process.stdout.write(`${JSON.stringify({ schedules: seeds.length, ...counts })}\n`);
    // A simulation that has stopped reaching one kind of fault would pass for the wrong reason.
    if (seeds.length >= 50) expect(Object.keys(counts).filter((name) => counts[name] === 0)).toEqual([]);
  },
  60_000 + Number(SCHEDULES ?? 200) * 200,
);
