import type { JsonList } from "./json.ts";
import { idOf, isAlike, type Unwrap } from "./likeness.ts";
import { findRuns, type Run } from "./list-runs.ts";
import { SpareRows } from "./spare-rows.ts";

/** A row outside every run. `from` is the old row to compare it with, which may be the same, changed or unrelated. */
interface LooseRow {
  readonly kind: "loose";
  from: number | undefined;
  readonly to: number;
  readonly length: 1;
  /** Its place in the old list, had nothing moved since the last run. */
  readonly inPlace: number;
}

/** Where each row of a new list comes from, in order. */
export type Alignment = readonly (Run | LooseRow)[];

/** Naming the place of a value shorter than this costs as much as sending it. */
const MIN_MOVED_TEXT = 8;
/** So such values count as moved only when this many have moved together. */
const MIN_MOVED_VALUES = 4;
/** Up to this many rows, comparing each with each is cheaper than an index. */
const FEW_ROWS = 8;
/** One result may change a few lists before any of them is diffed. */
const REMEMBERED = 4;
const MIN_REMEMBERED_LENGTH = 16;

const recent: { before: JsonList; after: JsonList; alignment: Alignment }[] = [];

/** Pairs the rows of two lists. Only the rows outside the common runs are indexed or looked into. */
export function align(before: JsonList, after: readonly unknown[], unwrap: Unwrap): Alignment {
  const [oldRows, rows] = [thaw(before), thaw(after)];
  const alignment: (Run | LooseRow)[] = [];
  const loose: LooseRow[] = [];
  const spare: number[] = [];
  let inPlace = 0;
  let passed = 0;
  let to = 0;
  const addGap = (fromEnd: number, toEnd: number) => {
    for (; passed < fromEnd; passed++) spare.push(passed);
    for (; to < toEnd; to++) {
      const row: LooseRow = { kind: "loose", from: undefined, to, length: 1, inPlace: inPlace++ };
      loose.push(row);
      alignment.push(row);
    }
  };
  for (const run of findRuns(oldRows, rows, unwrap)) {
    addGap(run.from, run.to);
    alignment.push(run);
    inPlace = run.from + run.length;
    passed = Math.max(passed, inPlace);
    to += run.length;
  }
  addGap(oldRows.length, rows.length);
  if (loose.length === 0 || spare.length === 0) return alignment;

  const staysPut = ({ to, inPlace }: LooseRow, index: number) =>
    spare[index] === inPlace &&
    idOf(oldRows[inPlace]) === idOf(rows[to]) &&
    !spare.some((from) => from !== inPlace && isAlike(oldRows[from], rows[to], unwrap));
  const areFew = loose.length === spare.length && loose.length <= FEW_ROWS;
  if (areFew && loose.every(staysPut)) for (const row of loose) row.from = row.inPlace;
  else pair(loose, rows, new SpareRows(oldRows, spare, unwrap));
  return alignment;
}

/** V8 copies a frozen list in bulk, but reads one item by item several times slower than a plain one. */
function thaw<Item>(list: readonly Item[]): readonly Item[] {
  return Object.isFrozen(list) ? [...list] : list;
}

/** Goes from the surest sign to the weakest, so that a guess never takes the row that another is known to be. */
function pair(loose: readonly LooseRow[], rows: readonly unknown[], spare: SpareRows): void {
  for (const row of loose) {
    const value = rows[row.to];
    if (idOf(value) === undefined && spare.holds(row.inPlace, value)) row.from = spare.take(row.inPlace);
  }
  let next = -1;
  for (const row of loose) {
    if (row.from === undefined) {
      const value = rows[row.to];
      const from = idOf(value) === undefined && spare.holds(next, value) ? next : findMoved(rows, row.to, spare);
      if (from !== undefined) row.from = spare.take(from);
    }
    next = (row.from ?? next - 1) + 1;
  }
  let previous: LooseRow | undefined;
  for (const row of loose) {
    const follows = previous?.to === row.to - 1 && previous.from !== undefined ? previous.from + 1 : -1;
    const from = spare.has(follows) ? follows : row.inPlace;
    if (row.from === undefined && spare.has(from)) row.from = spare.take(from);
    previous = row;
  }
}

function findMoved(rows: readonly unknown[], to: number, spare: SpareRows): number | undefined {
  const value = rows[to];
  const from = spare.find(value);
  const isLarge = typeof value === "string" ? value.length >= MIN_MOVED_TEXT : typeof value === "object" && value;
  if (from === undefined || isLarge) return from;
  for (let step = 1; step < MIN_MOVED_VALUES; step++) if (!spare.holds(from + step, rows[to + step])) return undefined;
  return from;
}

/** Sealing a list and diffing it ask the same question one after the other. Both lists must be frozen. */
export function rememberAlignment(before: JsonList, after: JsonList, alignment: Alignment): void {
  if (after.length < MIN_REMEMBERED_LENGTH) return;
  if (recent.push({ before, after, alignment }) > REMEMBERED) recent.shift();
}

export function recallAlignment(before: JsonList, after: JsonList): Alignment | undefined {
  return recent.find((entry) => entry.after === after && entry.before === before)?.alignment;
}
