import { describe, expect, test } from "@jest/globals";
import fc from "fast-check";
import { diff } from "../../packages/protocol/diff.ts";
import { equal } from "../../packages/protocol/json.ts";
import { applyPatch } from "../../packages/protocol/patch.ts";
import { edit } from "../../server/values/edit.ts";
import { raw } from "../../server/values/markup.ts";
import { seal } from "../../server/values/seal.ts";

const SEED = 20_261_220;
const text = JSON.stringify;
const afresh = (value) => JSON.parse(text(value));
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const flip = (row) => ({ ...row, done: !row.done });
const flipAt = (list, ...places) => list.map((row, index) => (places.includes(index) ? flip(row) : row));

/** A number from 0 to 1 that depends only on `index`. */
const noise = (index) => Math.abs(Math.sin(index + 1) * 10_000) % 1;
const shuffled = (list) =>
  times(list.length, (index) => index)
    .sort((a, b) => noise(a) - noise(b))
    .map((index) => list[index]);

const label = (index) => `Row number ${index}, with some words to make it longer`;
const ROWS = {
  "rows with an id": (index) => ({ id: index, text: label(index), done: false }),
  "rows with no id": (index) => ({ text: label(index), done: false }),
  "rows that share an id": (index) => ({ id: index % 3, text: label(index), done: false }),
  "rows that each come twice": (index) => ({ text: label(index >> 1), done: false }),
};
const OTHERS = {
  texts: label,
  numbers: (index) => index,
  booleans: (index) => noise(index) < 0.5,
  "mostly zeros": (index) => (noise(index) < 0.05 ? 1 : 0),
  "cells of two kinds": (index) => ({ on: noise(index) < 0.5 }),
  lists: (index) => [index, [label(index)]],
};
const sealedList = (count, make) => seal(times(count, make), "list");

/** Seals and diffs as a turn does, and checks that the browser ends up with the value. */
function change(known, value) {
  const sealed = seal(value, "list", known);
  const patch = diff(known, sealed);
  expect(text(sealed)).toBe(text(value));
  expect(text(patch === undefined ? known : applyPatch(known, afresh(patch)))).toBe(text(value));
  return { sealed, patch, bytes: text(patch ?? "").length };
}

describe.each([
  ["kept", (list) => list],
  ["read afresh", afresh],
])("the patch for rows that are %s", (_how, read) => {
  describe.each(Object.entries(ROWS))("%s", (_kind, make) => {
    const known = sealedList(1000, make);

    test("scattered changes name only their rows", () => {
      for (const places of [[3, 996], times(100, (index) => index * 10 + 1)]) {
        const { patch } = change(known, read(flipAt(known, ...places)));
        expect(patch).toEqual(Object.fromEntries(places.map((place) => [place, { done: true }])));
      }
    });

    test("a sort, a reversal and a filter send no row, and keep every row's identity", () => {
      const old = new Set(known);
      for (const rows of [shuffled(known), known.toReversed(), known.filter((_, index) => noise(index) < 0.5)]) {
        const { sealed, patch } = change(known, read(rows));
        expect(text(patch)).toMatch(/^\["~",\[[\d,]+\]\]$/);
        expect(new Set(sealed.filter((row) => old.has(row))).size).toBe(rows.length);
      }
    });

    test("removing a filter sends only the rows that were hidden", () => {
      const shown = seal(
        known.filter((_, index) => noise(index) < 0.8),
        "list",
      );
      const { patch } = change(shown, read(known));
      expect(text(patch).match(/Row number/g)).toHaveLength(known.length - shown.length);
    });
  });

  describe.each(Object.entries({ ...ROWS, ...OTHERS }))("%s", (_kind, make) => {
    const known = sealedList(2000, make);

    test("each insertion, removal or replacement adds a few bytes", () => {
      const step = fc.tuple(fc.nat(1900), fc.nat(1), fc.nat(1));
      const property = fc.property(fc.array(step, { minLength: 1, maxLength: 8 }), (steps) => {
        const rows = [...known];
        for (const [at, removed, added] of steps) rows.splice(at, removed, ...times(added, () => "new"));
        expect(change(known, read(rows)).bytes).toBeLessThan(20 + 40 * steps.length);
      });
      fc.assert(property, { seed: SEED, numRuns: 8 });
    });

    test("two blocks that are removed cost far less than the rows between them", () => {
      const rows = known.toSpliced(1800, 40).toSpliced(100, 40);
      expect(change(known, read(rows)).bytes).toBeLessThan(400);
    });
  });

  test("lists inside rows, and a map with many keys", () => {
    const rows = times(500, ROWS["rows with an id"]);
    const known = seal({ columns: [{ rows }, { rows }], byId: { ...rows } }, "state");
    const { patch } = change(
      known,
      read({
        columns: known.columns.map((column) => ({ rows: flipAt(column.rows, 1, 498) })),
        byId: { ...known.byId, 1: flip(rows[1]), 498: flip(rows[498]) },
      }),
    );
    const two = { 1: { done: true }, 498: { done: true } };
    expect(patch).toEqual({ columns: { 0: { rows: two }, 1: { rows: two } }, byId: two });
  });
});

test("edit gives the patch that building the list by hand gives", () => {
  const state = seal({ rows: times(1000, ROWS["rows with an id"]) }, "state");
  const { rows } = edit(state, (draft) => {
    draft.rows[3].done = true;
    draft.rows.splice(500, 1);
    draft.rows[995].done = true;
  });
  expect(change(state.rows, rows).patch).toEqual(["~", [0, 500, 501, 499], { 3: { done: true }, 995: { done: true } }]);
});

describe("the work done", () => {
  /** A sealed list whose rows count each look into them. */
  function watched(count, make) {
    const looks = { count: 0, rows: new Set() };
    const watch = (trap) => (row, key) => {
      looks.count++;
      looks.rows.add(row);
      return Reflect[trap](row, key);
    };
    const handler = { get: watch("get"), ownKeys: watch("ownKeys") };
    const known = Object.freeze(times(count, (index) => new Proxy(Object.freeze(make(index)), handler)));
    return (next) => {
      const rows = next(known);
      looks.count = 0;
      looks.rows.clear();
      diff(known, seal(rows, "list", known));
      return { looks: looks.count, rows: looks.rows.size };
    };
  }

  describe.each(Object.entries(ROWS))("%s", (_kind, make) => {
    test.each([
      ["two distant rows change", (list) => flipAt(list, 5, 4995)],
      ["two distant rows go", (list) => list.toSpliced(4995, 1).toSpliced(5, 1)],
      ["a row comes and the last one goes", (list) => [make(-1), ...list.slice(0, -1)]],
      ["a row moves far", (list) => list.toSpliced(4000, 1).toSpliced(10, 0, list[4000])],
    ])("when %s, only rows near them are looked into", (_name, next) => {
      expect(watched(5000, make)(next).rows).toBeLessThan(50);
    });

    test.each([
      ["a sort", shuffled],
      ["a reversal", (list) => list.toReversed()],
      ["a filter", (list) => list.filter((_, index) => noise(index) < 0.5)],
      ["a sort that is read afresh", (list) => afresh(shuffled(list))],
      ["a change to every row", (list) => list.map(flip)],
    ])("%s grows in step with the list", (_name, next) => {
      expect(watched(1600, make)(next).looks).toBeLessThan(2 * 8 * watched(200, make)(next).looks);
    });
  });
});

describe("sealing against a known value", () => {
  const known = sealedList(100, (id) => ({ id, tags: ["a"], done: false }));

  test("gives back the known value for an equal one, and the known parts of a changed one", () => {
    expect(seal(afresh(known), "list", known)).toBe(known);
    const sealed = seal(afresh(flipAt(known, 7)), "list", known);
    expect(sealed.filter((row, index) => row !== known[index])).toEqual([flip(known[7])]);
    expect(sealed[7].tags).toBe(known[7].tags);
  });

  test("keeps the order of keys that was given", () => {
    const rows = known.map(({ id, tags, done }) => ({ done, tags, id }));
    const sealed = seal(rows, "list", known);
    expect(text(sealed)).toBe(text(rows));
    expect(diff(known, sealed)).toBeUndefined();
  });

  test("leaves a sealed value its own identity", () => {
    const state = seal({ rows: [{ n: 0 }, { n: 0 }] }, "state");
    expect(seal(state.rows[1], "selected", state.rows[0])).toBe(state.rows[1]);
  });

  test("finds rows by their html", () => {
    const rows = times(50, (index) => ({ body: raw(`<p>${index}</p>`) }));
    const old = seal(rows, "list");
    expect(text(diff(old, seal(shuffled(rows), "list", old)))).toMatch(/^\["~",\[[\d,]+\]\]$/);
  });

  test("turns -0 into 0 where a 0 was", () => {
    expect(seal([1, -0, 2], "list", seal([1, 0, 2], "list"))[1]).toBe(0);
  });

  test("still refuses what only looks like the known value, and names it", () => {
    class Row {
      n = 1;
    }
    const cycle = { n: 1 };
    cycle.next = [cycle, cycle];
    const old = seal([{}, { n: 1 }, [], 1], "list");
    expect(() => seal([new Date(), { n: 1 }, [], 2], "list", old)).toThrow("list.0 is");
    expect(() => seal([{}, new Row(), [], 2], "list", old)).toThrow("list.1 is");
    expect(() => seal([{}, { n: 1, more: undefined }, [], 2], "list", old)).toThrow("list.1.more is undefined");
    expect(() => seal([...old, undefined], "list", old)).toThrow("list.4 is undefined");
    expect(() => seal([cycle, 2], "list", old)).toThrow("is a cycle");
  });

  test("after any edits, the value arrives, is frozen, and no two rows have become one object", () => {
    const row = fc.oneof(
      fc.nat(1),
      fc.record({ done: fc.boolean() }),
      fc.record({ id: fc.nat(20), done: fc.boolean() }),
      fc.array(fc.record({ done: fc.boolean() }), { maxLength: 2 }),
    );
    const rowsOf = (item) => fc.array(item, { maxLength: 150, size: "max" });
    const list = fc.oneof(rowsOf(row), rowsOf(fc.nat(1)), rowsOf(fc.record({ done: fc.boolean() })));
    const kind = fc.constantFrom("insert", "remove", "move", "copy", "reread", "reverse");
    const steps = fc.array(fc.tuple(kind, fc.nat(150), fc.nat(150), fc.nat(20), row), { maxLength: 6 });
    const property = fc.property(list, steps, (first, edits) => {
      const old = seal(afresh(first), "list");
      const rows = [...old];
      for (const [name, at, to, count, item] of edits) {
        const block = rows.slice(at, at + count);
        if (name === "insert") rows.splice(at, 0, afresh(item));
        else if (name === "remove") rows.splice(at, count);
        else if (name === "move") rows.splice(to, 0, ...rows.splice(at, count));
        else if (name === "copy") rows.splice(to, 0, ...afresh(block));
        else rows.splice(at, count, ...(name === "reread" ? afresh(block) : block.reverse()));
      }
      const sealed = seal(rows, "list", old);
      expect(text(sealed)).toBe(text(rows));
      for (const after of [sealed, afresh(sealed)]) {
        // Patches do not carry the order of keys.
        expect(equal(applyPatch(old, afresh(diff(old, after) ?? {})), rows)).toBe(true);
      }
      const objects = sealed.filter((item) => typeof item === "object");
      expect([sealed, ...objects].every(Object.isFrozen)).toBe(true);
      expect(new Set(objects).size).toBe(objects.length);
    });
    fc.assert(property, { seed: SEED, numRuns: 500 });
  });
});
