// A row without `wb-by` is known only by its index. These marks tell whether that index still means the same row.
import type { Json, JsonList } from "./json.ts";

/** A row as the browser had it when the user edited it. */
export interface RowMarks {
  /** Which step of the path is the row's index. */
  readonly step: number;
  /** The length of its list. */
  readonly length: number;
  /** The marks of the item before it, of its own and of the one after it. */
  readonly marks: readonly number[];
  /** Its item is in the list only once. */
  readonly unique: boolean;
}

/** FNV-1a, since an item may be too large to send with each keystroke. 0 stands for no item. */
export function markOf(item: Json | undefined): number {
  if (item === undefined) return 0;
  const text = JSON.stringify(item);
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return hash >>> 0;
}

export const marksAround = (list: JsonList, index: number) => [-1, 0, 1].map((by) => markOf(list[index + by]));

/** A row may have changed in place, as by the user's own earlier edits, so only signs of a shift count. */
export function isDisplaced(list: JsonList, index: number, { length, marks, unique }: RowMarks): boolean {
  const [wasBefore, was, wasAfter] = marks;
  const [before, current, after] = marksAround(list, index);
  if (current === was) return false;
  const hasShrunk = list.length < length;
  if (current === wasAfter && (hasShrunk || after !== wasAfter)) return true;
  if (before === wasBefore && after === wasAfter) return false;
  return hasShrunk || (unique && list.some((item) => markOf(item) === was));
}
