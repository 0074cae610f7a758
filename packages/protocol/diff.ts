import { diffList } from "./diff-list.ts";
import { isList, isMap, type Json, type JsonMap, own, putOwn } from "./json.ts";
import type { Patch } from "./patch.ts";
import { textEnds } from "./text-ends.ts";

/** Below this many kept characters, a text edit is no shorter than the whole string. */
const MIN_KEPT_TEXT = 16;

/** The smallest sensible patch from `before` to `after`, or undefined when they are equal. */
export function diff(before: Json | undefined, after: Json): Patch | undefined {
  if (before === after) return undefined;
  if (typeof after === "string") return typeof before === "string" ? diffText(before, after) : after;
  if (typeof after !== "object" || after === null) return after;

  let patch: Patch | undefined;
  if (isList(before) && isList(after)) patch = diffList(before, after, diff);
  else if (isMap(before) && isMap(after)) patch = diffMap(before, after);
  else return ["=", after];

  if (patch === undefined) return undefined;
  return spend(after, JSON.stringify(patch).length - '["=",]'.length) > 0 ? ["=", after] : patch;
}

function diffMap(before: JsonMap, after: JsonMap): Patch | undefined {
  let patches: Record<string, Patch> | undefined;
  const add = (key: string, patch: Patch) => {
    patches ??= {};
    putOwn(patches, key, patch);
  };
  for (const key of Object.keys(after)) {
    const patch = diff(own(before, key), after[key] as Json);
    if (patch !== undefined) add(key, patch);
  }
  for (const key of Object.keys(before)) if (!Object.hasOwn(after, key)) add(key, ["-"]);
  return patches;
}

function diffText(before: string, after: string): Patch {
  if (Math.min(before.length, after.length) < MIN_KEPT_TEXT) return after;
  if (after.slice(0, before.length) === before) return ["+", after.slice(before.length)];
  const [start, end] = textEnds(before, after);
  return start + end < MIN_KEPT_TEXT ? after : ["+", after.slice(start, after.length - end), start, end];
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
