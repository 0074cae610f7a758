import { isDate } from "node:util/types";
import { align, rememberAlignment } from "../../packages/protocol/align.ts";
import { isList, type Json, type JsonList, type JsonMap, own, putOwn } from "../../packages/protocol/json.ts";
import { isPlainObject } from "../../packages/protocol/likeness.ts";
import { BadResult, describe } from "../platform/errors.ts";
import { isPromise } from "../platform/maybe-promise.ts";
import { abandon, ignoreRejection } from "./abandon.ts";
import { frozenDate, isFrozenDate } from "./frozen-date.ts";
import { Html } from "./markup.ts";
import { NotJson, under, unfit, Walk } from "./walk.ts";

/** Deeper than any real state, and shallow enough for the stack. */
const MAX_DEPTH = 500;

export { isPlainObject };

/**
 * Returns `value` as deeply frozen JSON, or throws naming the path of what JSON cannot carry. The caller's objects are
 * copied, never frozen. Parts shared with `known`, a value sealed earlier, are not looked at again. A part that
 * equals its counterpart in `known`, with its keys in the same order, gives that counterpart in place of a copy. A part
 * that is frozen throughout needs no copy, and stays itself. A large part with many references to it is sealed once.
 */
export function seal(value: unknown, name: string, known?: Json): Json {
  return sealWhole(value, name, known, false);
}

/** A private state never travels as JSON, so it may also hold what database rows do: Date, bigint and undefined. */
export function sealState(value: unknown, name: string, isPrivate: boolean, known?: JsonMap): JsonMap {
  if (!isPlainObject(value)) {
    throw abandon(value, new BadResult(`${name} must be a plain object, but is ${describe(value)}.`));
  }
  return (isPrivate ? sealPrivate : seal)(value, name, known) as JsonMap;
}

export function sealPrivate(value: unknown, name: string, known?: Json): Json {
  return sealWhole(value, name, known, true);
}

// These describe the value that is being sealed. They are modes, so that the inner loops carry no more arguments.
let takesMore = false;
let walk: Walk<Json, Json | undefined>;

function sealWhole(value: unknown, name: string, known: Json | undefined, isPrivate: boolean): Json {
  // A getter may seal something else meanwhile.
  const outerWalk = walk;
  const outerTakesMore = takesMore;
  walk = new Walk(sealContainer, MAX_DEPTH, !isPrivate);
  takesMore = isPrivate;
  try {
    return sealValue(value, known);
  } catch (error) {
    const cure = `Use null, booleans, finite numbers, strings, html, ${isPrivate ? "dates, bigints, " : ""}lists and plain objects.`;
    throw abandon(value, error instanceof NotJson ? error.explain(name, cure) : error);
  } finally {
    walk = outerWalk;
    takesMore = outerTakesMore;
  }
}

function sealValue(value: unknown, known: Json | undefined): Json {
  walk.values++;
  if (typeof value === "string") {
    walk.characters += value.length;
    return value;
  }
  if (typeof value === "boolean" || value === null) return value;
  // Adding 0 turns -0 into 0, as JSON does.
  if (typeof value === "number" && Number.isFinite(value)) return value + 0;
  if (value === known && known !== undefined) return known;
  if (Array.isArray(value) || isPlainObject(value)) return walk.enter(value, known);
  if (value instanceof Html) return sealValue(value.toString(), undefined);
  if (takesMore && (value === undefined || typeof value === "bigint")) return value as never;
  if (takesMore && isDate(value)) return sealDate(value, known) as never;
  // A getter may have made it, and would give `abandon` another.
  ignoreRejection(value);
  throw unfit(isPromise(value) ? "a Promise (await it first)" : describe(value));
}

function sealContainer(value: object, known: Json | undefined): Json {
  if (Array.isArray(value)) return isList(known) ? sealChangedList(value, known) : sealList(value);
  const map = value as Record<string, unknown>;
  return isPlainObject(known) ? sealChangedEntries(map, known as JsonMap) : sealEntries(map);
}

function sealDate(date: Date, known: unknown): Date {
  const time = date.getTime();
  if (Number.isNaN(time)) throw unfit("an invalid Date");
  if (isFrozenDate(date)) return date;
  return isDate(known) && known.getTime() === time ? known : frozenDate(time);
}

function unwrap(value: unknown): unknown {
  if (value instanceof Html) return value.toString();
  if (isPromise(value)) ignoreRejection(value);
  return value;
}

function sealList(list: readonly unknown[]): Json {
  const copy = [...list];
  let reusable = Object.isFrozen(list);
  for (let index = 0; index < copy.length; index++) {
    const item = copy[index];
    copy[index] = sealChild(index, item, undefined);
    reusable &&= Object.is(copy[index], item);
  }
  return (reusable ? list : Object.freeze(copy)) as JsonList;
}

function sealChangedList(list: readonly unknown[], known: JsonList): Json {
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
      const sealed = isCopy ? old : sealChild(to + step, item, old);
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
    for (const to of restored) {
      if (!present.has(copy[to])) continue;
      walk.forget(list[to]);
      copy[to] = sealChild(to, list[to], undefined);
    }
  }
  const sealed = (reusable ? list : Object.freeze(copy)) as JsonList;
  rememberAlignment(known, sealed, alignment);
  return sealed;
}

function sealEntries(map: Record<string, unknown>): Json {
  const copy: Record<string, Json> = {};
  let reusable = Object.isFrozen(map);
  // V8 reads the value of a key that it is enumerating without a look-up.
  for (const key in map) {
    // biome-ignore lint/suspicious/noPrototypeBuiltins: V8 removes this check from such a loop, but not Object.hasOwn
    if (!Object.prototype.hasOwnProperty.call(map, key)) continue;
    const child = map[key];
    const sealed = sealChild(key, child, undefined);
    reusable &&= Object.is(sealed, child);
    putOwn(copy, key, sealed);
  }
  return reusable ? (map as Json) : Object.freeze(copy);
}

function sealChangedEntries(map: Record<string, unknown>, known: JsonMap): Json {
  const copy: Record<string, Json> = {};
  const keys = Object.keys(map);
  let reusable = Object.isFrozen(map);
  let isKnown = true;
  for (const key of keys) {
    const child = map[key];
    const old = own(known, key);
    const sealed = sealChild(key, child, old);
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

function sealChild(key: string | number, child: unknown, known: Json | undefined): Json {
  try {
    return sealValue(child, known);
  } catch (error) {
    throw under(key, error);
  }
}
