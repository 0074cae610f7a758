import { Bound } from "../../core/methods/bound.ts";
import { isPath } from "../../values/paths.ts";
import type { Props } from "./element.ts";

/** Compares by identity. Paths and `method.with(...)` are made anew on each run, so they go by what they say. */
export function sameProps(a: Props, b: Props): boolean {
  let count = 0;
  for (const name in b) {
    const value = b[name];
    const old = a[name];
    if (value === old ? value === undefined && !(name in a) : !saySame(old, value)) return false;
    count++;
  }
  for (const _ in a) count--;
  return count === 0;
}

function saySame(a: unknown, b: unknown): boolean {
  if (a instanceof Bound)
    return b instanceof Bound && a.method === b.method && a.json === b.json && a.writer === b.writer;
  return isPath(a) && isPath(b) && `${a}` === `${b}`;
}
