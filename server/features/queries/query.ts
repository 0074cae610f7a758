// defineQuery.
import type { Json } from "../../../packages/protocol/json.ts";
import { describe } from "../../platform/errors.ts";
import type { MaybePromise } from "../../platform/maybe-promise.ts";
import { canonicalJson } from "../../values/identity.ts";
import { seal } from "../../values/seal.ts";

/** Data that many pages show. Each process loads it once for each argument that is being watched. */
export class Query<Arg = never, Value = unknown> {
  readonly name: string;
  readonly load: (arg: Arg) => MaybePromise<Value>;

  constructor(name: string, load: (arg: Arg) => MaybePromise<Value>) {
    this.name = name;
    this.load = load;
  }
}

/** The latest of each name, for a stored page that watches one which this process has yet to meet. */
export const defined = new Map<string, Query>();

/**
 * Names a function that loads shared data. Its argument is JSON, and is all that the result may depend on.
 *
 * @example
 * const boardCards = defineQuery("boardCards", (boardId: string) => db.cardsOf(boardId));
 */
export function defineQuery<Value, Arg = undefined>(
  name: string,
  load: (arg: Arg) => MaybePromise<Value>,
): Query<Arg, Value> {
  if (typeof name !== "string" || !/^\S+$/.test(name)) {
    throw new TypeError(`defineQuery takes a name without spaces first, but got ${describe(name)}.`);
  }
  if (typeof load !== "function") {
    throw new TypeError(`defineQuery("${name}") takes a function (arg) => value, but got ${describe(load)}.`);
  }
  const query = new Query(name, load);
  defined.set(name, query);
  return query;
}

export function checkQuery(query: unknown, caller: string): Query {
  if (query instanceof Query) return query;
  throw new TypeError(`${caller} takes what defineQuery returned, but got ${describe(query)}.`);
}

/** An argument as text, the same for equal ones. "" stands for none. */
export function keyOf(arg: unknown, caller: string): string {
  return arg === undefined ? "" : canonicalJson(seal(arg, `${caller}: the argument`));
}

export const argOf = (key: string): Json | undefined => (key ? JSON.parse(key) : undefined);
