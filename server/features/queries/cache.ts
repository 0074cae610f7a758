// The queries that this process has watchers for.

import type { ChannelMessage } from "../../core/methods/message.ts";
import type { Service } from "../../core/runtime/feature.ts";
import type { Runtime } from "../../core/runtime/runtime.ts";
import { newId } from "../../platform/id.ts";
import { Entry, type Watcher } from "./entry.ts";
import { Loader, Rank } from "./loader.ts";
import { defined, type Query } from "./query.ts";

declare module "../../core/methods/message.ts" {
  interface ServiceMessages {
    /** Without `key` it is for every argument. */
    invalidation: {
      readonly invalidates: string;
      readonly key?: string;
      readonly from: string;
      readonly topic: string;
    };
  }
}

const queryTopic = ({ name }: Query) => `query:${JSON.stringify(name)}`;

/** Without a key it is for every argument. */
export type Invalidation = readonly [query: Query, key: string | undefined];

type Known = { readonly query: Query; readonly loader: Loader; readonly entries: Map<string, Entry> };

const NONE: ReadonlySet<Entry> = new Set();

export class QueryCache implements Service {
  readonly #id = newId();
  readonly #runtime: Runtime;
  readonly #queries = new Map<string, Known>();

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
  }

  find(name: string): Query | undefined {
    return this.#queries.get(name)?.query ?? defined.get(name);
  }

  /** The entry starts to load if it is new, and is forgotten when its last watcher has been removed. */
  watch(query: Query, key: string, watcher: Watcher): Entry {
    const known = this.#queries.get(query.name) ?? {
      query,
      loader: new Loader(this.#runtime),
      entries: new Map<string, Entry>(),
    };
    if (known.query !== query) throw new TypeError(`Two queries are named "${query.name}". Rename one of them.`);
    this.#queries.set(query.name, known);
    const { entries, loader } = known;
    const { channels } = this.#runtime;
    const forget = () => {
      entries.delete(key);
      if (entries.size === 0) channels.follow(queryTopic(query), false);
    };
    // Before the load, so that a change during it is heard.
    if (entries.size === 0) channels.follow(queryTopic(query), true);
    const entry = entries.get(key) ?? new Entry(this.#runtime, loader, query, key, forget);
    entries.set(key, entry);
    entry.add(watcher);
    return entry;
  }

  /** In every process. Gives the entries of this one that are to load, of which the caller's `own` go first. */
  invalidate(invalidations: readonly Invalidation[], own = NONE): Entry[] {
    const entries = invalidations.flatMap(([query, key]) => this.#entriesOf(query.name, key));
    this.#reload(entries, own);
    for (const [query, key] of invalidations) this.#publish(query, key);
    return entries;
  }

  #publish(query: Query, key: string | undefined): void {
    try {
      this.#runtime.backend.publish({
        invalidates: query.name,
        ...(key !== undefined && { key }),
        from: this.#id,
        topic: queryTopic(query),
      });
    } catch (error) {
      // The write has happened, so its call must not fail.
      this.#runtime.settings.logger.error(
        { err: error },
        `Other processes were not told to load "${query.name}" again.`,
      );
    }
  }

  hear(message: ChannelMessage): void {
    if ("invalidates" in message && message.from !== this.#id)
      this.#reload(this.#entriesOf(message.invalidates, message.key));
  }

  missed(): void {
    for (const name of this.#queries.keys()) this.#reload(this.#entriesOf(name, undefined));
  }

  /** Resolves once the loads that are due now have run. Undefined if there are none. */
  pending(): Promise<unknown> | undefined {
    const loads = [...this.#queries.values()].flatMap(({ entries }) =>
      [...entries.values()].flatMap((entry) => entry.pending ?? []),
    );
    return loads.length > 0 ? Promise.all(loads) : undefined;
  }

  #entriesOf(name: string, key: string | undefined): Entry[] {
    const known = this.#queries.get(name)?.entries;
    return key === undefined ? [...(known?.values() ?? [])] : [known?.get(key) ?? []].flat();
  }

  #reload(entries: readonly Entry[], own = NONE): void {
    for (const entry of entries) if (own.has(entry)) entry.invalidate(Rank.writer);
    for (const entry of entries) if (!own.has(entry)) entry.invalidate(Rank.background);
    for (const query of new Set(entries.map((entry) => entry.query))) {
      const loading = entries.filter((entry) => entry.query === query && entry.pending);
      if (loading.length > 1) this.#queries.get(query.name)?.loader.gather(loading);
    }
  }
}
