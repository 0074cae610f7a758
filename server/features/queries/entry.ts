// The value of one query for one argument, in one process.
import type { Runtime } from "../../core/instance/runtime.ts";
import { quote } from "../../platform/errors.ts";
import { type Cancel, withTimeout } from "../../platform/timer.ts";
import { sealPrivate } from "../../values/seal.ts";
import { argOf, type Query } from "./query.ts";
import { Version } from "./version.ts";

const FIRST_RETRY_MS = 250;
const LAST_RETRY_MS = 30_000;

export interface Watcher {
  /** False while a handler is the one who waits for it, and so hears of a failure. */
  readonly isActive: boolean;
  /** There is a new version. */
  notify(): void;
}

export class Entry {
  readonly query: Query;
  readonly key: string;
  readonly source: string;
  version: Version | undefined;
  /** Why the last load failed, if it did. */
  failure: { readonly error: unknown } | undefined;
  readonly #runtime: Runtime;
  readonly #onUnused: () => void;
  readonly #watchers = new Set<Watcher>();
  #running: Promise<void> | undefined;
  /** The one load that follows the running one, however many invalidations have asked for it. */
  #next: Promise<void> | undefined;
  #cancelRetry: Cancel | undefined;
  #retryMs = FIRST_RETRY_MS;

  constructor(runtime: Runtime, query: Query, key: string, onUnused: () => void) {
    this.query = query;
    this.key = key;
    this.source = `The query ${quote(query.name)}`;
    this.#runtime = runtime;
    this.#onUnused = onUnused;
  }

  /** Resolves once every invalidation so far has had its load. Undefined if they all have. Never rejects. */
  get pending(): Promise<void> | undefined {
    return this.#next ?? this.#running;
  }

  add(watcher: Watcher): void {
    this.#watchers.add(watcher);
    if (!this.version && !this.#running) this.invalidate();
  }

  remove(watcher: Watcher): void {
    if (!this.#watchers.delete(watcher) || this.#watchers.size > 0) return;
    this.#cancelRetry?.();
    this.#onUnused();
  }

  /** Loads run one after another, so an older result cannot replace a newer one. */
  invalidate(): Promise<void> {
    this.#cancelRetry?.();
    if (!this.#running) return this.#start();
    this.#next ??= this.#running.then(() => {
      this.#next = undefined;
      return this.#running ?? this.#start();
    });
    return this.#next;
  }

  #start(): Promise<void> {
    if (this.#watchers.size === 0) return Promise.resolve();
    const { handlerTimeoutMs } = this.#runtime.settings.limits;
    const loading = (async () => this.query.load(argOf(this.key) as never))();
    this.#running = withTimeout(loading, handlerTimeoutMs, this.source)
      .then((value) => this.#take(value))
      .catch((error) => this.#fail(error));
    return this.#running;
  }

  #take(loaded: unknown): void {
    const value = sealPrivate(loaded, `${this.source}: the value`, this.version?.value);
    this.#running = this.failure = undefined;
    this.#retryMs = FIRST_RETRY_MS;
    if (this.version && value === this.version.value) return;
    this.version = new Version(value);
    for (const watcher of this.#watchers) watcher.notify();
  }

  #fail(error: unknown): void {
    const { clock, settings, stopping } = this.#runtime;
    this.#running = undefined;
    this.failure = { error };
    if (this.#watchers.size === 0 || stopping) return;
    if ([...this.#watchers].some(({ isActive }) => isActive)) {
      settings.logger.error({ err: error, query: this.query.name }, `${this.source} failed to load.`);
    }
    if (this.#next) return;
    this.#cancelRetry = clock.after(this.#retryMs, () => this.invalidate());
    this.#retryMs = Math.min(this.#retryMs * 2, LAST_RETRY_MS);
  }
}
