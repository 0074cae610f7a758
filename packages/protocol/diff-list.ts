import { equal, isMap, type Json, type JsonList, own } from "./json.ts";
import type { Patch, Piece } from "./patch.ts";
import { sharedEnds } from "./shared-ends.ts";

type Diff = (before: Json | undefined, after: Json) => Patch | undefined;

/** Describes `after` as runs copied from `before`, new items, and patches to copied items. */
export function diffList(before: JsonList, after: JsonList, diff: Diff): Patch | undefined {
  const [start, tail] = equalEnds(before, after);
  if (start === before.length && start === after.length) return undefined;
  const beforeEnd = before.length - tail;
  const afterEnd = after.length - tail;
  const grown = after.length - before.length;
  const replacesOne = grown === 0 && afterEnd - start === 1;

  const byContent = indexOnDemand(before, start, beforeEnd, (item) => JSON.stringify(item));
  const byId = indexOnDemand(before, start, beforeEnd, idOf);
  const pieces = new Pieces();
  let children: Record<number, Patch> | undefined;
  let cursor = start;

  function runLength(from: number | undefined, to: number): number {
    if (from === undefined || from < start) return 0;
    let length = 0;
    while (from + length < beforeEnd && to + length < afterEnd && equal(before[from + length], after[to + length])) {
      length++;
    }
    return length;
  }

  /** Tries where a run would go on after one insertion, removal or move, before it searches the whole list. */
  function longestRun(to: number): [from: number, length: number] {
    let best: [number, number] = [0, 0];
    if (replacesOne || start === beforeEnd) return best;
    for (const from of new Set([cursor, cursor + 1, to, to + 1, to - 1, to - grown])) {
      const length = runLength(from, to);
      if (length > best[1]) best = [from, length];
    }
    if (best[1] > 0) return best;
    const from = byContent(after[to] as Json);
    return [from ?? 0, runLength(from, to)];
  }

  pieces.copy(0, start);
  for (let to = start; to < afterEnd; ) {
    const [from, length] = longestRun(to);
    if (length > 0) {
      pieces.copy(from, length);
      cursor = from + length;
      to += length;
      continue;
    }
    const item = after[to] as Json;
    const source = (replacesOne ? start : byId(item)) ?? cursor;
    const patch = diff(source < beforeEnd ? before[source] : undefined, item);
    const inPlace = grown === 0 && source === to;
    if (inPlace || !replacesWhole(patch)) {
      pieces.copy(source, 1);
      if (patch !== undefined) {
        children ??= {};
        children[to] = patch;
      }
      cursor = source + 1;
    } else pieces.add(item);
    to++;
  }
  pieces.copy(beforeEnd, tail);

  if (children && grown === 0 && pieces.list.length === 2) return children;
  return children ? ["~", pieces.list, children] : ["~", pieces.list];
}

function replacesWhole(patch: Patch | undefined): boolean {
  return Array.isArray(patch) ? patch[0] === "=" : patch !== undefined && !isMap(patch);
}

/** How many items the lists have in common at the start and at the end. */
function equalEnds(before: JsonList, after: JsonList): [start: number, tail: number] {
  let [start, tail] = sharedEnds(before, after);
  const shortest = Math.min(before.length, after.length);
  while (start + tail < shortest && equal(before[start], after[start])) start++;
  while (start + tail < shortest && equal(before[before.length - 1 - tail], after[after.length - 1 - tail])) tail++;
  return [start, tail];
}

function idOf(item: Json): Json | undefined {
  return isMap(item) ? (own(item, "id") ?? own(item, "key")) : undefined;
}

function indexOnDemand(list: JsonList, start: number, end: number, keyOf: (item: Json) => Json | undefined) {
  let index: Map<Json | undefined, number> | undefined;
  return (item: Json): number | undefined => {
    const key = keyOf(item);
    if (key === undefined) return undefined;
    if (!index) {
      index = new Map();
      for (let at = end - 1; at >= start; at--) index.set(keyOf(list[at] as Json), at);
    }
    return index.get(key);
  };
}

/** Collects pieces, joining each to the one before where it can. */
class Pieces {
  readonly list: Piece[] = [];
  #runEnd = -1;
  #added: Json[] | undefined;

  copy(from: number, length: number): void {
    if (length === 0) return;
    if (from === this.#runEnd) this.list.push((this.list.pop() as number) + length);
    else this.list.push(from, length);
    this.#runEnd = from + length;
    this.#added = undefined;
  }

  add(item: Json): void {
    if (!this.#added) {
      this.#added = [];
      this.list.push(this.#added);
    }
    this.#added.push(item);
    this.#runEnd = -1;
  }
}
