// A rejection that nobody handles ends the process, and nobody will await a promise in a value that has been refused.

import { isMap, isPromise, isProxy, isSet } from "node:util/types";
import { isPlainObject } from "../../packages/protocol/likeness.ts";
import { Html } from "./markup.ts";

/**
 * How many class instances and getters are looked into. A row of a database library may lead to its connection, and so
 * to much of the heap, and getters may never end. Plain data has no limit.
 */
const MAX_DETOURS = 200_000;

/** An error passes many levels of a view on its way out, and each abandons all that lies below it. */
const seenFor = new WeakMap<object, Set<object>>();

const ignore = () => {};

/** Only a native promise counts, since calling `then` on a query builder would run its query. */
export function ignoreRejection(value: unknown): void {
  if (isPromise(value)) Promise.prototype.then.call(value, undefined, ignore);
}

/** Ignores the rejection of every promise in `value`, and gives back the error that it was refused with. */
export function abandon(value: unknown, error?: unknown): unknown {
  const seen = seenFor.get(error as object) ?? new Set<object>();
  if (typeof error === "object" && error !== null) seenFor.set(error, seen);
  const waiting = [value];
  let detours = 0;
  const mayDetour = () => ++detours <= MAX_DETOURS;
  // Level by level, so that the limit cuts off what lies furthest from the value.
  for (const part of waiting) {
    if (typeof part !== "object" || part === null || seen.has(part)) continue;
    seen.add(part);
    if (isPromise(part)) ignoreRejection(part);
    else for (const child of childrenOf(part, mayDetour)) if (typeof child === "object") waiting.push(child);
  }
  // The error may be kept for long, and the value should not be.
  if (seen.size > 0) queueMicrotask(() => seen.clear());
  return error;
}

function childrenOf(part: object, mayDetour: () => boolean): Iterable<unknown> {
  if (isProxy(part) || ArrayBuffer.isView(part)) return [];
  if (Array.isArray(part)) return part;
  if (isMap(part) || isSet(part)) return [...part.keys(), ...part.values()];
  if (part instanceof Html) return [(part as { props?: unknown }).props];
  if (!isPlainObject(part) && !mayDetour()) return [];
  return Object.keys(part).map((key) => {
    const { get, value } = Object.getOwnPropertyDescriptor(part, key) ?? {};
    try {
      return get && mayDetour() ? get.call(part) : value;
    } catch {
      return undefined;
    }
  });
}
