import { deepStrictEqual } from "node:assert";
import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { expect, test } from "@jest/globals";
import { defineMethod, definePage, edit } from "wirebind";
import { openPage } from "../../dist/packages/testing/index.js";
import { afterTest } from "../support/app.js";

async function open(options) {
  const page = await openPage(definePage(options));
  afterTest(() => page.close());
  return page;
}

/** Gives the state's `value` after a method has returned this one. */
async function store(value) {
  let held;
  const read = defineMethod("read", (state) => {
    held = state.value;
  });
  const methods = [defineMethod("put", () => [{ value }]), read];
  const page = await open({ initialState: { value: null }, methods, view: () => <p /> });
  await page.call("put");
  await page.call("read");
  return held;
}

test("a cycle below 40,000 rows is named the first time round", async () => {
  let reads = 0;
  const org = {
    get owner() {
      reads++;
      return owner;
    },
  };
  const owner = { org };
  org.rows = Array.from({ length: 40_000 }, (_, id) => ({ id, org }));
  await expect(store(org.rows)).rejects.toMatchObject({
    code: "bad_result",
    message: expect.stringContaining("diffs.value.0.org.owner.org is a cycle"),
  });
  // Once to seal it, and once to look for promises.
  expect(reads).toBe(2);
});

test("3,000 rows that share a large object hold one copy of it", async () => {
  const org = { members: Array.from({ length: 1000 }, (_, id) => ({ id })) };
  const rows = await store(Array.from({ length: 3000 }, (_, id) => ({ id, org })));
  expect(new Set(rows.map((row) => row.org)).size).toBe(1);
  expect([rows[0].org === org, Object.isFrozen(rows[0].org.members), Object.isFrozen(org)]).toEqual([
    false,
    true,
    false,
  ]);
});

test("a shared part counts at its deepest place", async () => {
  const wrap = (value) => Array.from({ length: 300 }).reduce((inner) => [inner], value);
  const shared = wrap(1);
  await expect(store([shared, wrap(shared)])).rejects.toThrow("nested more than 500 levels");
});

test.each([false, true])(
  "a Date in the state is ordinary, but cannot be changed (given frozen: %s)",
  async (frozen) => {
    const own = frozen ? Object.freeze(new Date(5)) : new Date(5);
    const state = await store({ at: own, n: 0 });
    for (const name of ["setUTCHours", "setTime", "setFullYear"]) {
      expect(() => state.at[name](1)).toThrow("Change a copy");
    }
    expect(state.at).toStrictEqual(new Date(5));
    deepStrictEqual(state.at, new Date(5));
    expect([state.at instanceof Date, JSON.stringify(state.at)]).toEqual([true, JSON.stringify(own)]);
    expect([structuredClone(state.at).setTime(1), new Date(state.at).setTime(2), own.setTime(3)]).toEqual([1, 2, 3]);
    expect(edit(state, (draft) => Object.assign(draft, { at: new Date(+draft.at + 1) }))).toEqual({ at: new Date(6) });
  },
);

// A process of its own, since the test runner would outlive a rejection that nobody handles.
test("any value in any place gives a value or bad_result, within a small heap", async () => {
  const script = new URL("odd-values.js", import.meta.url).pathname;
  const { stdout } = await promisify(execFile)(process.execPath, ["--max-old-space-size=200", script]);
  const outcomes = JSON.parse(stdout);
  expect(Object.keys(outcomes).length).toBeGreaterThan(10);
  for (const [place, codes] of Object.entries(outcomes)) expect([place, codes]).toEqual([place, ["bad_result", "ok"]]);
}, 60_000);
