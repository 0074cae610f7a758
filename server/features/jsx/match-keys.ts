import type { List } from "./nodes.ts";

/** For each item of `after`, the index in `before` of the item that it continues, or -1. */
export function matchKeys(before: List["keys"], after: List["keys"]): number[] {
  let places: Map<unknown, number> | undefined;
  let next = 0;
  return after.map((key, index) => {
    if (key === undefined) return index < before.length && before[index] === undefined ? index : -1;
    if (before[next] === key) return next++;
    if (!places) {
      places = new Map();
      for (let at = 0; at < before.length; at++) places.set(before[at], at);
    }
    const found = places.get(key) ?? -1;
    if (found >= 0) next = found + 1;
    return found;
  });
}
