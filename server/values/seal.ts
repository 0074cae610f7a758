import { isDate } from "node:util/types";
import { align, rememberAlignment } from "../../packages/protocol/align.ts";
import { isList, type Json, type JsonList, type JsonMap, own, putOwn } from "../../packages/protocol/json.ts";
import { isPlainObject } from "../../packages/protocol/likeness.ts";
import { BadResult, describe } from "../platform/errors.ts";
import { isPromise } from "../platform/maybe-promise.ts";
import { Html } from "./markup.ts";

/** Deeper than any real state, and shallow enough for the stack. A cycle is found by reaching it. */
const MAX_DEPTH = 500;

/** Thrown at the bad value. Each level adds its key on the way up, so good values pay nothing for paths. */
class NotJson {
  readonly trail: [key: string, parent: unknown][] = [];
  readonly problem: string | undefined;

  constructor(problem?: string) {
    this.problem = problem;
  }
}

export { isPlainObject };

/**
 * Returns `value` as deeply frozen JSON, or throws naming the path of what JSON cannot carry. The caller's objects are
 * copied, never frozen. Parts shared with `known`, a value sealed earlier, are not looked at again. A part that
 * equals its counterpart in `known`, with its keys in the same order, gives that counterpart in place of a copy. A part
 * that is frozen throughout needs no copy, and stays itself.
 */
export function seal(value: unknown, name: string, known?: Json): Json {
  try {
    return sealValue(value, known, 0);
  } catch (error) {
    throw error instanceof NotJson ? explain(error, name) : error;
  }
}

/** While a private state is being sealed. It is a mode, so that the inner loops carry no more arguments. */
let takesMore = false;

/** A private state never travels as JSON, so it may also hold what database rows do: Date, bigint and undefined. */
export function sealState(value: unknown, name: string, isPrivate: boolean, known?: JsonMap): JsonMap {
  if (!isPlainObject(value)) throw new BadResult(`${name} must be a plain object, but is ${describe(value)}.`);
  return (isPrivate ? sealPrivate : seal)(value, name, known) as JsonMap;
}

export function sealPrivate(value: unknown, name: string, known?: Json): Json {
  takesMore = true;
  try {
    return seal(value, name, known);
  } finally {
    takesMore = false;
  }
}

function sealValue(value: unknown, known: Json | undefined, depth: number): Json {
  if (typeof value === "string" || typeof value === "boolean" || value === null) return value;
  // Adding 0 turns -0 into 0, as JSON does.
  if (typeof value === "number" && Number.isFinite(value)) return value + 0;
  if (value === known && known !== undefined) return known;
  if (depth > MAX_DEPTH) throw new NotJson();
  if (Array.isArray(value)) return isList(known) ? sealChangedList(value, known, depth) : sealList(value, depth);
  if (isPlainObject(value)) {
    return isPlainObject(known) ? sealChangedEntries(value, known as JsonMap, depth) : sealEntries(value, depth);
  }
  if (value instanceof Html) return value.toString();
  if (takesMore && (value === undefined || typeof value === "bigint")) return value as never;
  if (takesMore && isDate(value)) return sealDate(value, known) as never;
  if (!isPromise(value)) throw new NotJson(describe(value));
  // Nobody will await it now, and a rejection that nobody handles ends the process.
  if (Object.prototype.toString.call(value) === "[object Promise]") value.then(undefined, () => {});
  throw new NotJson("a Promise (await it first)");
}

function sealDate(date: Date, known: unknown): Date {
  const time = date.getTime();
  if (Number.isNaN(time)) throw new NotJson("an invalid Date");
  if (Object.isFrozen(date)) return date;
  return isDate(known) && known.getTime() === time ? known : Object.freeze(new Date(time));
}

const unwrap = (value: unknown) => (value instanceof Html ? value.toString() : value);

function sealList(list: readonly unknown[], depth: number): Json {
  const copy = [...list];
  let reusable = Object.isFrozen(list);
  for (let index = 0; index < copy.length; index++) {
    const item = copy[index];
    copy[index] = sealChild(list, index, item, undefined, depth);
    reusable &&= Object.is(copy[index], item);
  }
  return (reusable ? list : Object.freeze(copy)) as JsonList;
}

function sealChangedList(list: readonly unknown[], known: JsonList, depth: number): Json {
  const copy = [...list];
  const alignment = align(known, copy, unwrap);
  let reusable = Object.isFrozen(list);
  let isKnown = copy.length === known.length;
  const restored: number[] = [];
  const moved: unknown[] = [];

  for (const { kind, from, to, length } of alignment) {
    isKnown &&= from === to;
    if (kind === "identical") continue;
    for (let step = 0; step < length; step++) {
      const item = copy[to + step];
      const old = from === undefined ? undefined : known[from + step];
      if (old !== undefined && Object.is(item, old)) continue;
      const isCopy = kind === "alike" && old !== undefined && !Object.isFrozen(item);
      const sealed = isCopy ? old : sealChild(list, to + step, item, old, depth);
      copy[to + step] = sealed;
      isKnown &&= sealed === old;
      reusable &&= Object.is(sealed, item);
      if (typeof sealed !== "object") continue;
      if (sealed === old) restored.push(to + step);
      else if (sealed === item) moved.push(item);
    }
  }
  if (isKnown && !reusable) return known;

  // A new row may equal an old one that is still in the list. They must stay two, for `indexOf` and `!==` to work.
  if (restored.length > 0 && moved.length > 0) {
    const present = new Set(moved);
    for (const to of restored) if (present.has(copy[to])) copy[to] = sealChild(list, to, list[to], undefined, depth);
  }
  const sealed = (reusable ? list : Object.freeze(copy)) as JsonList;
  rememberAlignment(known, sealed, alignment);
  return sealed;
}

function sealEntries(map: Record<string, unknown>, depth: number): Json {
  const copy: Record<string, Json> = {};
  let reusable = Object.isFrozen(map);
  // V8 reads the value of a key that it is enumerating without a look-up.
  for (const key in map) {
    // biome-ignore lint/suspicious/noPrototypeBuiltins: V8 removes this check from such a loop, but not Object.hasOwn
    if (!Object.prototype.hasOwnProperty.call(map, key)) continue;
    const child = map[key];
    const sealed = sealChild(map, key, child, undefined, depth);
    reusable &&= Object.is(sealed, child);
    putOwn(copy, key, sealed);
  }
  return reusable ? (map as Json) : Object.freeze(copy);
}

function sealChangedEntries(map: Record<string, unknown>, known: JsonMap, depth: number): Json {
  const copy: Record<string, Json> = {};
  const keys = Object.keys(map);
  let reusable = Object.isFrozen(map);
  let isKnown = true;
  for (const key of keys) {
    const child = map[key];
    const old = own(known, key);
    const sealed = sealChild(map, key, child, old, depth);
    reusable &&= Object.is(sealed, child);
    isKnown &&= sealed === old;
    putOwn(copy, key, sealed);
  }
  if (reusable) return map as Json;
  return isKnown && hasKeys(known, keys) ? known : Object.freeze(copy);
}

function hasKeys(map: JsonMap, keys: readonly string[]): boolean {
  const held = Object.keys(map);
  return held.length === keys.length && held.every((key, index) => key === keys[index]);
}

function sealChild(parent: unknown, key: string | number, child: unknown, known: Json | undefined, depth: number) {
  try {
    return sealValue(child, known, depth + 1);
  } catch (error) {
    if (error instanceof NotJson) error.trail.unshift([String(key), parent]);
    throw error;
  }
}

function explain({ trail, problem }: NotJson, name: string): BadResult {
  const parents = trail.map(([, parent]) => parent);
  const loop = parents.findIndex((parent, index) => parents.indexOf(parent) < index);
  const keys = trail.slice(0, loop >= 0 ? loop : problem ? trail.length : 5).map(([key]) => key);
  const found = loop >= 0 ? "a cycle" : (problem ?? `nested more than ${MAX_DEPTH} levels deep`);
  return new BadResult(
    `${[name, ...keys].join(".")} is ${found}, which JSON would change or lose. ` +
      `Use null, booleans, finite numbers, strings, html, ${takesMore ? "dates, bigints, " : ""}lists and plain objects.`,
  );
}
