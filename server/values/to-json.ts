// For an app's values that are written out at once, and so need not be sealed.
import { isPlainObject } from "../../packages/protocol/likeness.ts";
import { isPromise } from "../platform/maybe-promise.ts";
import { abandon, ignoreRejection } from "./abandon.ts";
import { isPath } from "./paths.ts";
import { NotJson, under, unfit, Walk } from "./walk.ts";

/** About as deep as `JSON.stringify` can go. */
const MAX_DEPTH = 1500;

type Replacer = (key: string, value: unknown) => unknown;

/** A bigint is no JSON, so it goes by its digits, as a Date goes by its text. */
export const bigintAsText: Replacer = (_key, value) => (typeof value === "bigint" ? `${value}` : value);

/** `JSON.stringify`, but it throws naming the path of a cycle, a promise, or shared parts that would be too much text. */
export function toJson(value: unknown, name: string, replacer?: typeof bigintAsText): string | undefined {
  if (isFlat(value)) return JSON.stringify(value, replacer);
  check(value, name, (part) => {
    if (typeof part === "bigint" && !replacer && !("toJSON" in BigInt.prototype)) throw unfit("a BigInt");
    if (typeof part !== "object" || part === null) return false;
    if (typeof (part as { toJSON?: unknown }).toJSON === "function") return false;
    // JSON leaves out what these hold.
    if (part instanceof Map || part instanceof Set) abandon(part);
    if (!isPromise(part)) return !ArrayBuffer.isView(part);
    ignoreRejection(part);
    throw unfit("a Promise (await it first)");
  });
  return JSON.stringify(value, replacer);
}

/** Most args hold an id or two, and every row of a list may have some. */
function isFlat(value: unknown): boolean {
  if (typeof value !== "object") return typeof value !== "bigint";
  if (!isPlainObject(value)) return false;
  for (const key in value) {
    const part = value[key];
    if (typeof part === "string" || typeof part === "number" || typeof part === "boolean") continue;
    ignoreRejection(part);
    return false;
  }
  return true;
}

/** For markup, which writes out the lists inside a list. */
export function checkNestedLists(value: unknown, name: string): void {
  if (Array.isArray(value) && value.some(Array.isArray)) check(value, name, Array.isArray);
}

/** For code that goes through plain lists and objects by itself, and has its own rules for anything else. */
export function checkStructure(value: unknown, name: string): void {
  check(value, name, (part) => Array.isArray(part) || (!isPath(part) && isPlainObject(part)));
}

function check(value: unknown, name: string, hasParts: (part: unknown) => boolean): void {
  if (typeof value !== "object" && typeof value !== "bigint") return;
  const walk: Walk<void> = new Walk(visitParts, MAX_DEPTH, true);

  function visit(part: unknown): void {
    walk.values++;
    if (typeof part === "string") walk.characters += part.length;
    else if (hasParts(part)) walk.enter(part as object, undefined);
  }

  function visitParts(container: object): void {
    let key: string | number = 0;
    try {
      if (Array.isArray(container)) for (key = 0; key < container.length; key++) visit(container[key]);
      else for (key of Object.keys(container)) visit(container[key as keyof object]);
    } catch (error) {
      throw under(key, error);
    }
  }

  try {
    visit(value);
  } catch (error) {
    throw abandon(value, error instanceof NotJson ? error.explain(name, "Give only the data that is needed.") : error);
  }
}
