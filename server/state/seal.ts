import { isList, type Json, type JsonList, type JsonMap, own, putOwn } from "../../packages/protocol/json.ts";
import { rememberEnds, sharedEnds } from "../../packages/protocol/shared-ends.ts";
import { BadResult, describe } from "../errors.ts";
import { Html } from "../html/markup.ts";
import { isPromise } from "../maybe-promise.ts";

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

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  // Not compared with Object.prototype, since a test runner's sandbox has its own.
  return prototype === Object.prototype || prototype === null || Object.getPrototypeOf(prototype) === null;
}

/**
 * Returns `value` as deeply frozen JSON, or throws naming the path of what JSON cannot carry. The caller's objects are
 * copied, never frozen. Parts shared with `known`, a value sealed earlier, are not looked at again.
 */
export function seal(value: unknown, name: string, known?: Json): Json {
  try {
    return sealValue(value, known, 0);
  } catch (error) {
    throw error instanceof NotJson ? explain(error, name) : error;
  }
}

export function sealMap(value: unknown, name: string, known?: JsonMap): JsonMap {
  if (!isPlainObject(value)) throw new BadResult(`${name} must be a plain object, but is ${describe(value)}.`);
  return seal(value, name, known) as JsonMap;
}

function sealValue(value: unknown, known: Json | undefined, depth: number): Json {
  if (typeof value === "string" || typeof value === "boolean" || value === null) return value;
  // Adding 0 turns -0 into 0, as JSON does.
  if (typeof value === "number" && Number.isFinite(value)) return value + 0;
  if (value === known && known !== undefined) return known;
  if (depth > MAX_DEPTH) throw new NotJson();
  if (Array.isArray(value)) return sealList(value, isList(known) ? known : [], depth);
  if (isPlainObject(value)) return sealEntries(value, known, depth);
  if (value instanceof Html) return value.toString();
  if (!isPromise(value)) throw new NotJson(describe(value));
  // Nobody will await it now, and a rejection that nobody handles ends the process.
  if (Object.prototype.toString.call(value) === "[object Promise]") value.then(undefined, () => {});
  throw new NotJson("a Promise (await it first)");
}

function sealList(list: readonly unknown[], known: JsonList, depth: number): Json {
  const [start, tail] = known.length > 0 ? sharedEnds(known, list) : [0, 0];
  let copy = Object.isFrozen(list) ? undefined : [...list];
  for (let index = start; index < list.length - tail; index++) {
    const item = list[index];
    const sealed = sealChild(list, index, item, known[index], depth);
    if (Object.is(sealed, item)) continue;
    copy ??= [...list];
    copy[index] = sealed;
  }
  const sealed = (copy ? Object.freeze(copy) : list) as JsonList;
  if (start + tail > 0) rememberEnds(known, sealed, [start, tail]);
  return sealed;
}

function sealEntries(map: Record<string, unknown>, known: Json | undefined, depth: number): Json {
  const copy: Record<string, Json> = {};
  let reusable = Object.isFrozen(map);
  for (const key of Object.keys(map)) {
    const child = map[key];
    const sealed = sealChild(map, key, child, own(known, key), depth);
    reusable &&= Object.is(sealed, child);
    putOwn(copy, key, sealed);
  }
  return reusable ? (map as Json) : Object.freeze(copy);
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
      "Use null, booleans, finite numbers, strings, html, lists and plain objects.",
  );
}
