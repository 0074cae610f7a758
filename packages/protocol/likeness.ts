import { isList, isMap, type Json, type JsonMap } from "./json.ts";

/** Gives the JSON that stands for an object of some class, or else the value itself. */
export type Unwrap = (value: unknown) => unknown;

/** Enough to tell rows apart, and a bound on what a huge or cyclic row costs. */
const SKETCHED_VALUES = 32;
const LONG_LIST = 32;

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  // Not compared with Object.prototype, since a test runner's sandbox has its own.
  return prototype === Object.prototype || prototype === null || Object.getPrototypeOf(prototype) === null;
}

/**
 * Whether `known` can stand in for `value`, which may be anything. Unlike `equal`, this minds the order of keys. It says
 * no to a long list that was made from the known one: that has most likely changed, and aligning it finds out where.
 */
export function isAlike(known: Json | undefined, value: unknown, unwrap: Unwrap): boolean {
  if (known === value) return true;
  if (typeof value !== "object" || value === null) return false;
  if (typeof known !== "object" || known === null) return known === unwrap(value);
  if (isList(known)) {
    if (!Array.isArray(value) || value.length !== known.length) return false;
    if (known.length > LONG_LIST && typeof known[0] === "object" && known[0] && known[0] === value[0]) return false;
    for (let index = 0; index < known.length; index++) if (!isAlike(known[index], value[index], unwrap)) return false;
    return true;
  }
  const keys = Object.keys(known);
  let count = 0;
  // V8 reads the values of a for-in loop without looking up their keys.
  for (const key in value) {
    if (key !== keys[count++] || !isAlike(known[key], (value as JsonMap)[key], unwrap)) return false;
  }
  // A Date has no keys either.
  return count === keys.length && isPlainObject(value) && (count > 0 || isPlainObject(known));
}

/** What a row is called, if it says. It is only a hint: two rows may have the same. */
export function idOf(row: unknown): string | number | undefined {
  const id = isMap(row) ? (row.id ?? row.key) : undefined;
  return typeof id === "string" || typeof id === "number" ? id : undefined;
}

/** A text made of a row's first values. Equal rows have the same one, whatever the order of their keys. */
export function sketch(row: unknown, unwrap: Unwrap): string {
  let text = "";
  let left = SKETCHED_VALUES;
  function add(part: unknown): void {
    left--;
    const value = unwrap(part);
    if (Array.isArray(value)) {
      for (let index = 0; index < value.length && left > 0; index++) add(value[index]);
    } else if (isMap(value)) {
      for (const key of Object.keys(value).sort()) if (left > 0) add(value[key]);
    } else text += `${String(value)},`;
  }
  add(row);
  return text;
}
