// ctx.watch, ctx.unwatch and ctx.invalidate.
import type { Json, JsonMap } from "../../../packages/protocol/json.ts";
import { suggest } from "../../../packages/protocol/nearest.ts";
import type { TurnPart } from "../../core/instance/parts.ts";
import type { Turn } from "../../core/instance/turn.ts";
import type { Feature } from "../../core/runtime/feature.ts";
import type { Runtime } from "../../core/runtime/runtime.ts";
import { describe, ENDED } from "../../platform/errors.ts";
import { checkOptions, STRING } from "../../values/check-options.ts";
import { QueryCache } from "./cache.ts";
import { Rank } from "./loader.ts";
import { checkQuery, keyOf, type Query } from "./query.ts";
import { patienceOf, Requests, WRITER_WAIT_MS } from "./requests.ts";
import { Watch } from "./watch.ts";
import { Watches, type WatchRecord } from "./watches.ts";

/** How long a handler that has not written waits for a load, when there is a last value to go on with. */
const READER_WAIT_MS = 1000;

interface WatchOptions {
  /** The key of the state that is kept current. */
  readonly as: string;
}

declare module "../../core/methods/context.ts" {
  interface Context<Props> {
    /** Gives the query's value, and keeps the key `as` of the state current. It replaces an earlier watch of that key. */
    readonly watch: {
      <Value>(query: Query<undefined, Value>, options: WatchOptions): Promise<Value>;
      <Arg, Value>(query: Query<Arg, Value>, arg: NoInfer<Arg>, options: WatchOptions): Promise<Value>;
    };
    /** The key keeps its last value. */
    readonly unwatch: (as: string) => void;
    /** Loads the query again for its watchers: with this argument, or with none for all. */
    readonly invalidate: <Arg>(query: Query<Arg>, arg?: NoInfer<Arg>) => void;
  }
}

declare module "../../core/instance/inspect.ts" {
  interface CellInfo {
    /** What it watches. Absent if it never has. */
    readonly queries?: { readonly as: string; readonly name: string; readonly arg: Json | undefined }[];
  }
}

function watch(turn: Turn, given: unknown, ...rest: unknown[]): Promise<unknown> {
  const query = checkQuery(given, "ctx.watch");
  const [arg, options] = rest.length < 2 ? [undefined, rest[0]] : rest;
  checkOptions(`ctx.watch(${query.name}, arg, options)`, options, { as: STRING }, ["as"]);
  const made = new Watch(turn.cell, (options as WatchOptions).as, query, keyOf(arg, "ctx.watch"));
  if (!turn.cell.hasStarted) turn.part(FirstWatches).watches.push(made);
  const entry = made.start();
  const hasWritten = Requests.of(turn)?.hasInvalidated(query, made.key);
  if (entry.version && hasWritten) entry.invalidate(Rank.writer);
  replace(turn, made.as, made);
  turn.onDrop(() => made.stop());
  const waitMs = hasWritten ? WRITER_WAIT_MS : READER_WAIT_MS;
  const loading = entry.version ? entry.pendingFor(turn.isOpen ? patienceOf(turn, waitMs) : waitMs) : entry.pending;
  const value = Promise.resolve(loading).then(() => {
    if (!entry.version) throw entry.failure ? entry.failure.error : ENDED;
    if (!made.isActive) made.given ??= entry.version;
    return entry.version.value;
  });
  // A handler need not wait for it, since the key is set either way.
  value.catch(() => {});
  return value;
}

/** The compiler cannot tie `as` to the key that gets the value, and a misspelt one would leave that key stale. */
class FirstWatches implements TurnPart {
  readonly watches: Watch[] = [];

  checkFirstState(state: JsonMap): void {
    const stray = this.watches.find(({ as }) => !Object.hasOwn(state, as));
    if (!stray) return;
    const { as, query } = stray;
    const cure = suggest(as, Object.keys(state)) || " Put the value under that key in initialState.";
    throw new TypeError(`ctx.watch(${query.name}) keeps "${as}" current, but the state has no such key.${cure}`);
  }
}

function replace(turn: Turn, as: string, made: Watch | undefined): void {
  Requests.of(turn)?.watches.set(turn.cell.addressOf(as), made);
  turn.onCommit(() => turn.cell.part(Watches).set(as, made));
}

function invalidate(turn: Turn, given: unknown, arg: unknown): void {
  const query = checkQuery(given, "ctx.invalidate");
  const key = arg === undefined ? undefined : keyOf(arg, "ctx.invalidate");
  const requests = Requests.of(turn);
  const send = () => void turn.instance.runtime.service(QueryCache).invalidate([[query, key]]);
  if (requests) requests.invalidate(query, key);
  else {
    turn.onCommit(send);
    turn.onDrop(send);
  }
}

/** `app.invalidate`. */
export function invalidateEverywhere(runtime: Runtime, given: unknown, arg: unknown): Promise<void> {
  const query = checkQuery(given, "invalidate");
  const entries = runtime
    .service(QueryCache)
    .invalidate([[query, arg === undefined ? undefined : keyOf(arg, "invalidate")]]);
  return Promise.all(entries.map(({ pending }) => pending)).then(() => {});
}

export const queries: Feature = {
  service: QueryCache,
  context: {
    watch:
      (turn) =>
      (query: unknown, ...rest: unknown[]) =>
        watch(turn, query, ...rest),
    unwatch: (turn) => (as: unknown) => {
      if (typeof as !== "string") throw new TypeError(`ctx.unwatch takes a key of the state, but got ${describe(as)}.`);
      replace(turn, as, undefined);
    },
    invalidate: (turn) => (query: unknown, arg: unknown) => invalidate(turn, query, arg),
  },
  restore: (cell, { watches = {} }) =>
    Object.entries(watches as Record<string, WatchRecord>).every(([as, record]) =>
      cell.part(Watches).restore(as, record),
    ),
};
