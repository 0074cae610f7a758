import { align, recallAlignment } from "./align.ts";
import { isMap, type Json, type JsonList } from "./json.ts";
import type { Patch, Piece } from "./patch.ts";
import { orWhole } from "./patch-size.ts";

type Diff = (before: Json | undefined, after: Json) => Patch | undefined;

/** With this many items for each piece, the numbers in a patch take less room than the items that it leaves out. */
const SURELY_SHORTER = 16;

const asItIs = (value: unknown) => value;

/** Describes `after` as runs copied from `before`, new items, and patches to copied items. */
export function diffList(before: JsonList, after: JsonList, diff: Diff): Patch | undefined {
  const isSameLength = before.length === after.length;
  const pieces = new Pieces();
  let children: Record<number, Patch> | undefined;

  const alignment = recallAlignment(before, after) ?? align(before, after, asItIs);
  for (const { kind, from, to, length } of alignment) {
    if (kind !== "loose") {
      pieces.copy(from, length);
      continue;
    }
    const item = after[to] as Json;
    const patch = from === undefined ? undefined : diff(before[from], item);
    const inPlace = isSameLength && from === to;
    if (from === undefined || (!inPlace && replacesWhole(patch))) {
      pieces.add(item);
      continue;
    }
    pieces.copy(from, 1);
    if (patch === undefined) continue;
    children ??= {};
    children[to] = patch;
  }

  const staysPut = isSameLength && (after.length === 0 || (pieces.list[0] === 0 && pieces.list[1] === after.length));
  const rebuilt: Patch = children ? ["~", pieces.list, children] : ["~", pieces.list];
  const patch = staysPut ? children : rebuilt;
  return alignment.length * SURELY_SHORTER < after.length ? patch : orWhole(patch, after);
}

function replacesWhole(patch: Patch | undefined): boolean {
  return Array.isArray(patch) ? patch[0] === "=" : patch !== undefined && !isMap(patch);
}

/** Collects pieces, joining each to the one before where it can. */
class Pieces {
  readonly list: Piece[] = [];
  #runEnd = -1;
  #added: Json[] | undefined;

  copy(from: number, length: number): void {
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
