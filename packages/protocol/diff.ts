import { diffList } from "./diff-list.ts";
import { isList, isMap, type Json, type JsonMap, own, putOwn } from "./json.ts";
import type { Patch } from "./patch.ts";
import { orWhole } from "./patch-size.ts";
import { textEnds } from "./text-ends.ts";

/** Below this many kept characters, a text edit is no shorter than the whole string. */
const MIN_KEPT_TEXT = 16;

/** The smallest sensible patch from `before` to `after`, or undefined when they are equal. */
export function diff(before: Json | undefined, after: Json): Patch | undefined {
  if (before === after) return undefined;
  if (typeof after === "string") return typeof before === "string" ? diffText(before, after) : after;
  if (typeof after !== "object" || after === null) return after;
  if (isList(before) && isList(after)) return diffList(before, after, diff);
  if (isMap(before) && isMap(after)) return orWhole(diffMap(before, after), after);
  return ["=", after];
}

function diffMap(before: JsonMap, after: JsonMap): Patch | undefined {
  let patches: Record<string, Patch> | undefined;
  const add = (key: string, patch: Patch) => {
    patches ??= {};
    putOwn(patches, key, patch);
  };
  const oldKeys = Object.keys(before);
  let kept = 0;
  for (const key of Object.keys(after)) {
    const old = key === oldKeys[kept] ? before[key] : own(before, key);
    if (old !== undefined) kept++;
    const patch = diff(old, after[key] as Json);
    if (patch !== undefined) add(key, patch);
  }
  if (kept < oldKeys.length) for (const key of oldKeys) if (!Object.hasOwn(after, key)) add(key, ["-"]);
  return patches;
}

function diffText(before: string, after: string): Patch {
  if (Math.min(before.length, after.length) < MIN_KEPT_TEXT) return after;
  if (after.slice(0, before.length) === before) return ["+", after.slice(before.length)];
  const [start, end] = textEnds(before, after);
  return start + end < MIN_KEPT_TEXT ? after : ["+", after.slice(start, after.length - end), start, end];
}
