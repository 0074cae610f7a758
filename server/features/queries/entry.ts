// The value of one query for one argument, in one process.
import type { Runtime } from "../../core/runtime/runtime.ts";
import { quote, Refusal } from "../../platform/errors.ts";
import { type Cancel, withDeadline, withTimeout } from "../../platform/timer.ts";
import { sealPrivate } from "../../values/seal.ts";
import { type Loadable, type Loader, Rank } from "./loader.ts";
import { argOf, type Query } from "./query.ts";
import { Version } from "./version.ts";

const FIRST_RETRY_MS = 250;
const LAST_RETRY_MS = 30_000;
/** After this many failures in a row, an invalidation no longer cuts the wait for the next try short. */
const FAILURES_TO_BACK_OFF = 5;

export interface Watcher {
  /** False while a handler is the one who waits for it, and so hears of a failure. */
  readonly isActive: boolean;
  /** There is a new version. */
  notify(): void;
}

/** A load that has been asked for and has yet to start. */
interface Due {
  rank: Rank;
  readonly ended: Promise<void>;
  end(): void;
}

export class Entry implements Loadable {
  readonly query: Query;
  readonly key: string;
  readonly source: string;
  version: Version | undefined;
  /** Why the last load failed, if it did. */
  failure: { readonly error: unknown } | undefined;
  readonly #runtime: Runtime;
  readonly #loader: Loader;
  readonly #onUnused: () => void;
  readonly #watchers = new Set<Watcher>();
  #running: Promise<void> | undefined;
  /** There is only one, however many invalidations have asked for it. */
  #due: Due | undefined;
  /** By `performance.now()`: when the running load began, or the first of those before it that timed out. */
  #unansweredSince: number | undefined;
  #failures = 0;
  #cancelRetry: Cancel | undefined;
  #retryMs = FIRST_RETRY_MS;

  constructor(runtime: Runtime, loader: Loader, query: Query, key: string, onUnused: () => void) {
    this.query = query;
    this.key = key;
    this.source = `The query ${quote(query.name)}`;
    this.#runtime = runtime;
    this.#loader = loader;
    this.#onUnused = onUnused;
  }

  /** Resolves once every invalidation so far has had its load, or is left to a retry. Never rejects. */
  get pending(): Promise<void> | undefined {
    return this.#due?.ended ?? this.#running;
  }

  /** As `pending`, but it gives up after `patienceMs`. The time for which the loader has been silent counts too. */
  pendingFor(patienceMs: number): Promise<void> | undefined {
    const { pending } = this;
    const leftMs = patienceMs - (this.#unansweredSince === undefined ? 0 : performance.now() - this.#unansweredSince);
    return pending && leftMs > 0 ? withDeadline(pending, leftMs, () => new Error()).catch(() => {}) : undefined;
  }

  add(watcher: Watcher): void {
    this.#watchers.add(watcher);
    if (this.#due || !(this.version || this.#running)) this.invalidate(Rank.newcomer);
  }

  remove(watcher: Watcher): void {
    if (!this.#watchers.delete(watcher) || this.#watchers.size > 0) return;
    this.#stopRetry();
    this.#dropDue();
    this.#onUnused();
  }

  /** Loads run one after another, so an older result cannot replace a newer one. */
  invalidate(rank: Rank): void {
    if (this.#watchers.size === 0 || (this.#cancelRetry && this.#failures >= FAILURES_TO_BACK_OFF)) return;
    this.#stopRetry();
    this.#due ??= newDue(rank);
    if (rank < this.#due.rank) this.#due.rank = rank;
    if (!this.#running) this.#loader.ask(this, rank);
  }

  async load(): Promise<void> {
    const { scheduler, settings } = this.#runtime;
    const due = this.#due as Due;
    const startedAt = performance.now();
    this.#due = undefined;
    this.#running = due.ended;
    this.#unansweredSince ??= startedAt;
    const loading = (async () => this.query.load(argOf(this.key) as never))();
    // With a database that answers at once, thousands of loads would otherwise follow each other without a break.
    scheduler.charge(startedAt);
    try {
      const loaded = await withTimeout(loading, settings.limits.handlerTimeoutMs, this.source);
      await scheduler.run(() => this.#take(loaded), due.rank === Rank.writer);
    } catch (error) {
      await scheduler.run(() => this.#fail(error));
    }
    due.end();
  }

  notifyWatchers(): void {
    for (const watcher of this.#watchers) watcher.notify();
  }

  #take(loaded: unknown): void {
    const value = sealPrivate(loaded, `${this.source}: the value`, this.version?.value);
    this.#running = this.failure = this.#unansweredSince = undefined;
    this.#failures = 0;
    this.#retryMs = FIRST_RETRY_MS;
    if (!this.version || value !== this.version.value) {
      this.version = new Version(value);
      this.#loader.tell(this);
    }
    if (this.#due) this.#loader.ask(this, this.#due.rank);
  }

  #fail(error: unknown): void {
    const { clock, stopping } = this.#runtime;
    this.#running = undefined;
    this.failure = { error };
    if (!(error instanceof Refusal && error.code === "timeout")) this.#unansweredSince = undefined;
    if (++this.#failures >= FAILURES_TO_BACK_OFF || stopping) this.#dropDue();
    if (this.#watchers.size === 0 || stopping) return;
    if ([...this.#watchers].some(({ isActive }) => isActive))
      this.#loader.logFailure(this.query.name, this.source, error);
    if (this.#due) this.#loader.ask(this, this.#due.rank);
    else {
      this.#cancelRetry = clock.after(this.#retryMs, () => {
        this.#cancelRetry = undefined;
        this.#retryMs = Math.min(this.#retryMs * 2, LAST_RETRY_MS);
        this.invalidate(Rank.background);
      });
    }
  }

  #stopRetry(): void {
    this.#cancelRetry?.();
    this.#cancelRetry = undefined;
  }

  #dropDue(): void {
    this.#loader.withdraw(this);
    this.#due?.end();
    this.#due = undefined;
  }
}

function newDue(rank: Rank): Due {
  let end = () => {};
  const ended = new Promise<void>((resolve) => {
    end = resolve;
  });
  return { rank, ended, end };
}
