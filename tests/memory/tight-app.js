import { defineMethod, definePage, html } from "wirebind";
import { assembleApp } from "../../dist/server/internal.js";
import { afterTest, collectLogs } from "../support/app.js";
import { pageIdOf, rawRequest } from "../support/http.js";
import { siteOptions } from "../support/inline-site.js";

export const MB = 2 ** 20;
export const BUDGET = 100 * MB;
export const NOTHING_SHED = { unjoined: 0, asleep: 0, replayBuffers: 0, slowReaders: 0, refused: 0 };

/** A heap whose collections the test makes: `measure(bytes)` ends one that found so much alive. */
function fakeHeap() {
  let onCollected;
  const heap = {
    bytes: 0,
    asked: 0,
    size: () => heap.bytes,
    collect: () => void heap.asked++,
    watch(listener) {
      onCollected = listener;
      return () => {};
    },
    measure(bytes) {
      // There is always garbage on top, so the size never caps an estimate.
      heap.bytes = bytes + 10 * BUDGET;
      onCollected(bytes);
    },
  };
  return heap;
}

/** Real timers, and a time that the test can put ahead. */
function fastClock() {
  let aheadMs = 0;
  return {
    now: () => Date.now() + aheadMs,
    pass(ms) {
      aheadMs += ms;
    },
    after(delayMs, run) {
      const timer = setTimeout(run, delayMs);
      return () => clearTimeout(timer);
    },
    every: () => () => {},
  };
}

/** An app with a budget of 100 MiB on a heap and a clock of the test's own. `/?size=N` has N characters of state. */
export async function startTight({ page, limits, ...options } = {}) {
  const add = defineMethod("add", ({ count }) => [{ count: count + 1 }]);
  const attach = defineMethod("attach", () => {}, { uploads: { maxBytes: 100 * MB } });
  const live = { initialState: { count: 0 }, methods: [add, attach] };
  const index = definePage({
    ...live,
    mount: ({ size = 0 }) => Number(size),
    initialState: (_ctx, size) => ({ count: 0, text: "x".repeat(size) }),
    render: () => html`<output wb-text="count"></output><button wb-on-click="add">Add</button>`,
    ...page,
  });
  const { logs, logger } = collectLogs();
  const [heap, clock] = [fakeHeap(), fastClock()];
  const given = { ...live, pages: { index }, logger, limits: { maxMemoryBytes: BUDGET, ...limits }, ...options };
  const app = assembleApp(siteOptions(given), { heap, clock });
  const { url, port, close } = await app.listen({ port: 0 });
  afterTest(close);
  heap.measure(0);
  const get = (path = "/", headers = {}) => rawRequest(port, path, { headers });
  return {
    app,
    url,
    port,
    logs,
    heap,
    clock,
    get,
    close,
    load: async (path, headers) => pageIdOf((await get(path, headers)).text),
    ids: () => app.inspect().map(({ id }) => id),
    shed: () => app.stats().memory.shed,
  };
}
