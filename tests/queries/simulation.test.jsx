// Writes, slow and failing loads, cuts and sleep, in a seeded order. QUERY_SCHEDULES sets the number of seeds.
import { expect, test } from "@jest/globals";
import { seededRandom } from "../support/random.js";
import { makeTable, openBoard, shownBy, WAYS } from "./board.jsx";

const SCHEDULES = Number(process.env.QUERY_SCHEDULES ?? 12);
const STEPS = 60;
const GRACE_MS = 1000;

async function pass(ticks) {
  for (let tick = 0; tick < ticks; tick++) await new Promise(setImmediate);
}

async function simulate(seed) {
  const below = seededRandom(seed * 7919);
  const table = makeTable();
  const lengths = new Map();
  const wentBack = [];
  /** Rows are only ever added, so a shorter list of the same board is an older one. */
  function notice({ cards }, id) {
    const name = `${id} ${cards[0].text}`;
    if (cards.length < (lengths.get(name) ?? 0)) wentBack.push(name);
    lengths.set(name, cards.length);
  }
  const way = seed % 2 ? WAYS.view : WAYS.bindings;
  const first = await openBoard(table, way, { graceMs: GRACE_MS });
  const { app } = first;
  const pages = [first, await app.open("/"), await app.open("/"), await app.open("/?board=b")];

  let failures = 0;
  table.load = async (read) => {
    await pass(below(4));
    const rows = read();
    await pass(below(8));
    if (below(5) > 0) return rows;
    failures++;
    throw new Error("Failed on purpose.");
  };
  const stale = [];
  const board = () => "ab"[below(2)];
  const busy = new Map();
  const act = (page, work) =>
    !busy.has(page) &&
    busy.set(
      page,
      work()
        .catch(() => {})
        .finally(() => busy.delete(page)),
    );
  const steps = [
    (page, text) =>
      act(page, async () => {
        const [key, failuresBefore] = [page.state.cards[0].text === "one" ? "a" : "b", failures];
        await page.call("add", { key, value: text });
        if (failures === failuresBefore && !shownBy(page).includes(text)) stale.push(text);
      }),
    (_page, text, key = board()) => {
      table.rows[key].push(text);
      app.invalidate(table.query, below(3) ? key : undefined);
    },
    (page) => act(page, () => page.call("show", { value: board() })),
    (page) => act(page, async () => (page.connected ? page.disconnect() : page.connect())),
    () => below(4) === 0 && app.advance(below(2) ? GRACE_MS : 250),
  ];
  for (let step = 0; step < STEPS; step++) {
    await steps[below(steps.length)](pages[below(pages.length)], `row ${step}`);
    await pass(below(5));
    for (const { state, id } of app.inspect()) notice(state, id);
  }

  table.load = (read) => read();
  await Promise.all(busy.values());
  for (const page of pages) if (!page.connected) await page.connect();
  await app.advance(30_000);
  const newest = app.inspect().map(({ queries }) => table.rows[queries[0].arg]);
  expect({ seed, shown: pages.map(shownBy), wentBack, stale }).toEqual({
    seed,
    shown: newest,
    wentBack: [],
    stale: [],
  });
  expect(app.errors.filter(({ message }) => message !== "Failed on purpose.")).toEqual([]);
  await first.close();
}

test(
  `every page ends on the newest value, in ${SCHEDULES} schedules`,
  async () => {
    for (let seed = 1; seed <= SCHEDULES; seed++) await simulate(seed);
  },
  60_000 + SCHEDULES * 1000,
);
