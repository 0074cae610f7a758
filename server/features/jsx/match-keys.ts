import type { Key } from "./element.ts";
import type { List } from "./nodes.ts";

/** An index costs some thirty scans, and most changes put few rows out of step. */
const SCANS_BEFORE_INDEX = 8;

/** For each item of `after`, the index in `before` of the item that it continues, or -1. */
export function matchKeys(before: List["keys"], after: List["keys"]): number[] {
  let places: Map<unknown, number> | undefined;
  let scans = 0;
  let next = 0;
  return after.map((key, index) => {
    if (key === undefined) return index < before.length && before[index] === undefined ? index : -1;
    if (before[next] === key) return next++;
    if (scans++ === SCANS_BEFORE_INDEX) {
      places = new Map();
      for (let at = 0; at < before.length; at++) places.set(before[at], at);
    }
    const found = places ? (places.get(key) ?? -1) : before.indexOf(key);
    if (found >= 0) next = found + 1;
    return found;
  });
}

/** A key that is there twice. The `count` keys before were distinct, so only the new ones need hashing. */
export function repeatedKey(keys: List["keys"], sources: readonly number[], count: number): Key | undefined {
  const continued = new Array<boolean>(count);
  const added = new Set<Key>();
  return keys.find((key, index) => {
    if (key === undefined) return false;
    const source = sources[index] as number;
    if (source < 0) return added.size === added.add(key).size;
    if (continued[source]) return true;
    continued[source] = true;
    return false;
  });
}
