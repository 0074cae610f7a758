// What the entries of one query share: a limit on their loads, on their lines in the log, and on their updates.
import type { Runtime } from "../../core/runtime/runtime.ts";
import { after, type Cancel } from "../../platform/timer.ts";

/** Who waits for a load: the handler that has written, a page that has no value yet, or nobody. The lowest goes first. */
export const Rank = { writer: 0, newcomer: 1, background: 2 } as const;
export type Rank = (typeof Rank)[keyof typeof Rank];

/** When no load has ended for this long, one more may start. Those that run may hang, or be waiting for it. */
const STALL_MS = 1000;
/** How long a new value waits for the others of its invalidation, so that a page which shows many gets them together. */
const GATHER_MS = 250;
const LOG_PERIOD_MS = 60_000;
const LOGS_PER_PERIOD = 10;

export interface Loadable {
  readonly pending: Promise<void> | undefined;
  /** Never rejects. */
  load(): Promise<void>;
  notifyWatchers(): void;
}

export class Loader {
  readonly #runtime: Runtime;
  readonly #waiting = [new Set<Loadable>(), new Set<Loadable>(), new Set<Loadable>()] as const;
  #running = 0;
  #cancelStall: Cancel | undefined;
  /** Those that are loading for one invalidation of several. */
  readonly #gathered = new Set<Loadable>();
  readonly #changed = new Set<Loadable>();
  #cancelGather: Cancel | undefined;
  #log = { endsAt: 0, lines: 0, omitted: 0 };

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
  }

  /** One that waits already keeps its place, unless this rank is better. */
  ask(entry: Loadable, rank: Rank): void {
    if (this.#waiting.some((queue, at) => at <= rank && queue.has(entry))) return;
    for (const queue of this.#waiting) queue.delete(entry);
    this.#waiting[rank].add(entry);
    this.#fill();
  }

  withdraw(entry: Loadable): void {
    for (const queue of this.#waiting) queue.delete(entry);
    if (!this.#nextQueue()) this.#stopStallTimer();
  }

  /** The new values of these are told in batches. */
  gather(entries: readonly Loadable[]): void {
    for (const entry of entries) this.#gathered.add(entry);
    const loads = entries.map((entry) => entry.pending?.then(() => this.#gathered.delete(entry)));
    Promise.all(loads).then(() => this.#tellAll());
  }

  tell(entry: Loadable): void {
    if (this.#gathered.has(entry)) {
      this.#changed.add(entry);
      this.#cancelGather ??= after(GATHER_MS, () => this.#tellAll());
    } else entry.notifyWatchers();
  }

  logFailure(query: string, source: string, error: unknown): void {
    const { clock, settings } = this.#runtime;
    if (clock.now() >= this.#log.endsAt) this.#log = { ...this.#log, endsAt: clock.now() + LOG_PERIOD_MS, lines: 0 };
    if (this.#log.lines++ >= LOGS_PER_PERIOD) {
      this.#log.omitted++;
      return;
    }
    const more = this.#log.omitted > 0 ? ` ${this.#log.omitted} earlier failures were not logged.` : "";
    this.#log.omitted = 0;
    settings.logger.error({ err: error, query }, `${source} failed to load.${more}`);
  }

  #tellAll(): void {
    this.#cancelGather?.();
    this.#cancelGather = undefined;
    const changed = [...this.#changed];
    this.#changed.clear();
    for (const entry of changed) entry.notifyWatchers();
  }

  #nextQueue(): Set<Loadable> | undefined {
    return this.#waiting.find(({ size }) => size > 0);
  }

  #fill(): void {
    while (this.#running < this.#runtime.settings.limits.maxLoadsPerQuery && this.#startNext());
    if (!this.#nextQueue()) this.#stopStallTimer();
    else {
      this.#cancelStall ??= after(STALL_MS, () => {
        this.#cancelStall = undefined;
        this.#startNext();
        this.#fill();
      });
    }
  }

  /** False when none waits. */
  #startNext(): boolean {
    const queue = this.#nextQueue();
    const [entry] = queue ?? [];
    if (!entry) return false;
    queue?.delete(entry);
    this.#running++;
    entry.load().then(() => {
      this.#running--;
      this.#stopStallTimer();
      this.#fill();
    });
    return true;
  }

  #stopStallTimer(): void {
    this.#cancelStall?.();
    this.#cancelStall = undefined;
  }
}
