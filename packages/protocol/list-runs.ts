import type { JsonList } from "./json.ts";
import { idOf, isAlike, type Unwrap } from "./likeness.ts";

/** The `length` rows at `to` in the new list are those at `from` in the old one, or copies of them. */
export interface Run {
  readonly kind: "identical" | "alike";
  readonly from: number;
  readonly to: number;
  readonly length: number;
}

/** How far to look for a row, before any has been missed. */
const REACH = 8;
/** Rows with no id may well repeat, so fewer than this in a row can agree by chance. */
const LIKELY_RUN = 8;
/** A run this long is taken without a look at the others. */
const CERTAIN_RUN = 64;

/**
 * Finds the stretches that two lists have in common, in the order of the new list. An unchanged row costs one
 * comparison. The search after a change widens with the number of rows missed, so a gap costs what it is long.
 */
export function findRuns(before: JsonList, after: readonly unknown[], unwrap: Unwrap): Run[] {
  const shortest = Math.min(before.length, after.length);
  const start = countIdentical(before, 0, after, 0, shortest);
  const tail = countIdentical(before, before.length - 1, after, after.length - 1, shortest - start, -1);
  const [beforeEnd, afterEnd] = [before.length - tail, after.length - tail];
  const runs: Run[] = [];
  if (start > 0) runs.push({ kind: "identical", from: 0, to: 0, length: start });
  const isOneRow = beforeEnd - start === 1 && afterEnd - start === 1;
  if (!isOneRow) new Walk(before, beforeEnd, after, afterEnd, unwrap, runs).begin(start);
  if (tail > 0) runs.push({ kind: "identical", from: beforeEnd, to: afterEnd, length: tail });
  return runs;
}

/** Counts forwards, or backwards with a `step` of -1. */
function countIdentical(
  before: JsonList,
  from: number,
  after: readonly unknown[],
  to: number,
  most: number,
  step = 1,
): number {
  const [end, shift] = [step > 0 ? from + most : from - most, to - from];
  let at = from;
  // V8 compares objects fastest in a loop that has seen nothing else. The other loop also tells -0 from 0.
  if (most > 0 && typeof before[from] === "object") while (at !== end && before[at] === after[at + shift]) at += step;
  else while (at !== end && Object.is(before[at], after[at + shift])) at += step;
  return Math.abs(at - from);
}

class Walk {
  readonly #before: JsonList;
  readonly #beforeEnd: number;
  readonly #after: readonly unknown[];
  readonly #afterEnd: number;
  readonly #unwrap: Unwrap;
  readonly #runs: Run[];
  /** The old rows before this have been passed. Only scalars among them match, so no object is paired twice. */
  #passed = 0;
  /** Where the last certain run ended in the new list, and how far beyond that the next wide search is due. */
  #certainTo = 0;
  #wideAfter = REACH;

  constructor(
    before: JsonList,
    beforeEnd: number,
    after: readonly unknown[],
    afterEnd: number,
    unwrap: Unwrap,
    runs: Run[],
  ) {
    this.#before = before;
    this.#beforeEnd = beforeEnd;
    this.#after = after;
    this.#afterEnd = afterEnd;
    this.#unwrap = unwrap;
    this.#runs = runs;
  }

  begin(start: number): void {
    this.#passed = start;
    this.#certainTo = start;
    let from = start;
    let missed = 0;
    for (let to = start; to < this.#afterEnd && from < this.#beforeEnd; ) {
      let length = missed === 0 ? this.#takeRun(from, to) : 0;
      const isPowerOfTwo = (missed & (missed - 1)) === 0;
      const found = length === 0 && isPowerOfTwo ? this.#search(from, to, missed) : undefined;
      if (found !== undefined) {
        this.#takeOvershoot(found, to, missed);
        from = found;
        length = this.#takeRun(from, to);
      }
      missed = length > 0 || found !== undefined ? 0 : missed + 1;
      from += length;
      to += length || 1;
    }
  }

  #agree(from: number, to: number): boolean {
    const [old, row] = [this.#before[from], this.#after[to]];
    return from < this.#passed ? old === row && typeof old !== "object" : isAlike(old, row, this.#unwrap);
  }

  #measure(from: number, to: number, limit: number): number {
    const most = Math.min(limit, this.#beforeEnd - from, this.#afterEnd - to);
    let length = 0;
    while (length < most && this.#agree(from + length, to + length)) length++;
    return length;
  }

  #takeRun(from: number, to: number): number {
    const isBehind = from < this.#passed;
    const most = Math.min((isBehind ? this.#passed : this.#beforeEnd) - from, this.#afterEnd - to);
    const identical = isBehind ? 0 : countIdentical(this.#before, from, this.#after, to, most);
    const length = identical || this.#measure(from, to, most);
    if (length === 0) return 0;
    this.#runs.push({ kind: identical > 0 ? "identical" : "alike", from, to, length });
    this.#passed = Math.max(this.#passed, from + length);
    if (length >= CERTAIN_RUN) [this.#certainTo, this.#wideAfter] = [to + length, REACH];
    return length;
  }

  /** Not every missed row is searched for, so a run may have begun before the place where it was found. */
  #takeOvershoot(from: number, to: number, missed: number): void {
    let length = 0;
    while (length < missed && length < from && this.#agree(from - length - 1, to - length - 1)) length++;
    if (length > 0) this.#runs.push({ kind: "alike", from: from - length, to: to - length, length });
  }

  /** Where the row at `to` is in the old list. The last run ended at `from`, `missed` rows ago. */
  #search(from: number, to: number, missed: number): number | undefined {
    const id = idOf(this.#after[to]);
    if (id === undefined) return this.#searchByRun(from, to, missed);
    const end = Math.min(from + REACH + 2 * missed, this.#beforeEnd);
    const inPlace = from + missed;
    if (inPlace < end && idOf(this.#before[inPlace]) === id) return this.#agree(inPlace, to) ? inPlace : undefined;
    for (let at = from; at < end; at++) if (idOf(this.#before[at]) === id && this.#agree(at, to)) return at;
    return undefined;
  }

  #searchByRun(from: number, to: number, missed: number): number | undefined {
    // Among few distinct values, runs of chance keep `missed` low however lost the walk is.
    const unsure = to - this.#certainTo;
    const isWide = unsure >= this.#wideAfter;
    if (isWide) this.#wideAfter = 2 * unsure;
    const reach = REACH + 2 * (isWide ? unsure : missed);
    const inPlace = from + missed;

    // A match has to beat the two simplest stories: that this row replaced an old one, or was put in before it.
    let longest = Math.max(LIKELY_RUN - 1, this.#measure(inPlace + 1, to + 1, CERTAIN_RUN));
    if (longest < CERTAIN_RUN) longest = Math.max(longest, this.#measure(from, to + 1, CERTAIN_RUN));
    if (missed > 0 && this.#measure(inPlace, to, longest) === longest) return inPlace;
    let best: number | undefined;
    // Looking back as well undoes a match that was chance after all.
    for (let step = 0; step < 2 * reach && longest < CERTAIN_RUN; step++) {
      const at = step < reach ? from + step : from + reach - step - 1;
      const length = at < 0 ? 0 : this.#measure(at, to, CERTAIN_RUN);
      if (length > longest) [best, longest] = [at, length];
    }
    if (best === undefined && missed > 0 && this.#measure(from, to, longest) === longest) return from;
    return best;
  }
}
