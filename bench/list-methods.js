// The methods of every benchmarked list, on bindings and on views.
import { defineMethod } from "wirebind";
import { makeRow, makeRows } from "./rows.js";

const flip = (row) => ({ ...row, done: !row.done });

export const listMethods = [
  defineMethod("increment", ({ count }) => [{ count: count + 1 }]),
  defineMethod("toggle", ({ rows }, { key }) => [{ rows: rows.map((row) => (row.id === key ? flip(row) : row)) }]),
  defineMethod("toggleEvery", ({ rows }, { key, step }) => [
    { rows: rows.map((row) => (row.id % step === key % step ? flip(row) : row)) },
  ]),
  defineMethod("prepend", ({ rows }, { key }) => [{ rows: [makeRow(key), ...rows] }]),
  defineMethod("fill", (_state, { count }) => [{ rows: makeRows(count) }]),
];
