import { isList, type Json, type JsonList, type JsonMap } from "./json.ts";
import type { Patch } from "./patch.ts";

/** Gives `patch`, or the whole of `after` when that is shorter. */
export function orWhole(patch: Patch | undefined, after: JsonList | JsonMap): Patch | undefined {
  if (patch === undefined) return undefined;
  return spend(after, JSON.stringify(patch).length - '["=",]'.length) > 0 ? ["=", after] : patch;
}

/** Takes the rough JSON size of `value` from `budget`. It stops at zero, so a large value costs no more than a small one. */
function spend(value: Json, budget: number): number {
  if (typeof value === "string") return budget - value.length - 2;
  if (typeof value !== "object" || value === null) return budget - String(value).length;
  let left = budget - 1;
  if (isList(value)) {
    for (let index = 0; index < value.length && left > 0; index++) left = spend(value[index] as Json, left - 1);
    return left;
  }
  for (const key of Object.keys(value)) {
    if (left <= 0) break;
    left = spend(value[key] as Json, left - key.length - 4);
  }
  return left;
}
