import { describe, expect, test } from "@jest/globals";
import fc from "fast-check";
import { diff } from "../../packages/protocol/diff.ts";
import { applyPatch } from "../../packages/protocol/patch.ts";

const RUNS = { seed: 20_261_220, numRuns: 1500 };
const overWire = (value) => JSON.parse(JSON.stringify(value));
const sizeOf = (before, after) => JSON.stringify(diff(before, after)).length;

const byKey = ([a], [b]) => (a < b ? -1 : 1);

/** Compares as text with sorted keys, since toEqual does not look at an own "__proto__". */
const canonical = (value) =>
  JSON.stringify(value, (_key, part) =>
    part && typeof part === "object" && !Array.isArray(part)
      ? Object.fromEntries(Object.entries(part).sort(byKey))
      : part,
  );

function expectRoundTrip(before, after) {
  const untouched = canonical(before);
  const patch = diff(before, after);
  const result = patch === undefined ? before : applyPatch(before, overWire(patch));
  expect(canonical(result)).toBe(canonical(after));
  expect(canonical(before)).toBe(untouched);
}

const key = fc.constantFrom("a", "b", "id", "0", "length", "__proto__", "constructor");
const text = fc.oneof(fc.constantFrom("", "=", "-", "+", "~"), fc.string({ unit: "binary", maxLength: 40 }));
const { json } = fc.letrec((tie) => ({
  json: fc.oneof(
    { depthSize: "small" },
    fc.constantFrom(null, true, false, 0, 1, 2.5),
    text,
    fc.array(tie("json"), { maxLength: 6 }),
    fc.array(fc.tuple(key, tie("json")), { maxLength: 4 }).map(Object.fromEntries),
  ),
}));

describe("applying a patch gives the new value", () => {
  test("between unrelated values", () => {
    fc.assert(fc.property(json, json, expectRoundTrip), RUNS);
  });

  test("after a series of edits to a list, shared or rebuilt", () => {
    const row = fc.oneof(json, fc.record({ id: fc.nat(30), text: fc.constant("a row with some length"), more: json }));
    const edit = fc.tuple(fc.constantFrom("insert", "remove", "move", "change", "reverse"), fc.nat(), fc.nat(), row);
    const property = fc.property(
      fc.array(row, { maxLength: 40, size: "max" }),
      fc.array(edit),
      fc.boolean(),
      (before, edits, rebuild) => {
        const after = [...before];
        for (const [kind, a, b, item] of edits) {
          const [from, to] = [a % (after.length || 1), b % (after.length || 1)];
          if (kind === "insert") after.splice(from, 0, item);
          else if (kind === "remove") after.splice(from, 1);
          else if (kind === "move") after.splice(to, 0, ...after.splice(from, 1));
          else if (kind === "reverse") after.reverse();
          else if (after[from]?.id !== undefined) after[from] = { ...after[from], more: item };
        }
        expectRoundTrip({ list: before }, { list: rebuild ? overWire(after) : after });
      },
    );
    fc.assert(property, RUNS);
  });

  test("after an edit inside a string, even one that splits a surrogate pair", () => {
    const long = fc.string({ unit: "binary", maxLength: 60, size: "max" });
    const property = fc.property(long, fc.nat(80), fc.nat(10), text, (before, at, removed, added) => {
      expectRoundTrip(before, before.slice(0, at) + added + before.slice(at + removed));
    });
    fc.assert(property, RUNS);
  });
});

describe("a patch costs what changed", () => {
  const rows = Array.from({ length: 1000 }, (_, id) => ({ id, text: `Row ${id} `.repeat(20), done: false }));

  test("equal values need none", () => {
    expect(diff({ rows }, overWire({ rows }))).toBeUndefined();
  });

  test("any one move, also among equal items", () => {
    const bits = rows.map(({ id }) => id % 7 === 0);
    const property = fc.property(fc.nat(999), fc.nat(999), fc.constantFrom(rows, bits), (from, to, list) => {
      const moved = overWire(list);
      moved.splice(to, 0, ...moved.splice(from, 1));
      expectRoundTrip(list, moved);
      expect(JSON.stringify(diff(list, moved) ?? "").length).toBeLessThan(70);
    });
    fc.assert(property, { ...RUNS, numRuns: 60 });
  });

  test("a row that moved and changed sends the change alone", () => {
    const after = [{ ...rows[700], done: true }, ...rows.filter(({ id }) => id !== 700)];
    expect(diff(rows, after)).toEqual(["~", [700, 1, 0, 700, 701, 299], { 0: { done: true } }]);
  });

  test("scattered changes grow with their number", () => {
    const after = rows.map((row) => ({ ...row, done: row.id % 10 === 0 }));
    expect(sizeOf(rows, after)).toBeLessThan(100 * 22);
  });

  test("text is appended or spliced", () => {
    const long = "word ".repeat(1000);
    expect(diff(long, `${long}more`)).toEqual(["+", "more"]);
    expect(sizeOf(`${long}old${long}`, `${long}new${long}`)).toBeLessThan(30);
  });

  test("a value that changed altogether is sent whole", () => {
    expect(diff({ a: 1, b: 2, c: 3 }, { z: 1 })).toEqual(["=", { z: 1 }]);
    expect(diff(rows, [])).toEqual(["=", []]);
  });

  test("what did not change keeps its identity", () => {
    const before = { rows, other: {} };
    const after = applyPatch(before, diff(before, { ...before, rows: rows.slice(1) }));
    expect(after.other).toBe(before.other);
    expect(after.rows[0]).toBe(rows[1]);
  });
});
