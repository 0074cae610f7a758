import type { MaybePromise } from "../maybe-promise.ts";
import type { Change } from "../state/advance.ts";
import type { Runnable, Scheduler } from "./scheduler.ts";
import type { Turn } from "./turn.ts";

/** One item in a mailbox. */
export interface Work {
  /** Names the work in errors, such as `The method "save"`. */
  readonly source: string;
  /** The id of the call that this answers. */
  readonly ack?: number;
  /** Its `done` tells someone of a failure, so the page need not be told in development. */
  readonly reportsFailure?: boolean;
  run(turn: Turn): MaybePromise<Change | undefined>;
  /** Told once: after the commit, or with the reason why there was none. */
  done?(failure?: { error: unknown }): void;
}

export interface Performer {
  /** Runs the work and commits it or drops it. Never throws. */
  perform(work: Work): Promise<void> | undefined;
}

/** Runs the work of one page instance in order, strictly one item at a time. */
export class Mailbox implements Runnable {
  readonly #performer: Performer;
  readonly #scheduler: Scheduler;
  #waiting: { work: Work; requested: boolean }[] | undefined;
  #requests = 0;
  #running = false;
  #scheduled = false;
  #paused = false;
  /** The last item was async, so the next must wait for the event loop. Else promises could chain without end. */
  #mustYield = false;
  #onIdle: (() => void)[] | undefined;

  constructor(performer: Performer, scheduler: Scheduler) {
    this.#performer = performer;
    this.#scheduler = scheduler;
  }

  /** Takes work that a browser waits for, and runs it at once if nothing is ahead. False when `limit` such items wait. */
  request(work: Work, limit: number): boolean {
    if (!this.#waiting && !this.#running && !this.#paused && !this.#scheduler.busy) this.#run(work);
    else if (this.#requests >= limit) return false;
    else this.#enqueue(work, true);
    return true;
  }

  /** Takes work from the server's side. It has room of its own, so a flood of it never shuts the user out. */
  post(work: Work, limit: number): boolean {
    // A plain loop that publishes thousands of messages never yields, so make room by working.
    if (this.#posted >= limit && !this.#scheduler.busy && !this.#mustYield) this.#runNext();
    if (this.#posted >= limit) return false;
    this.#enqueue(work, false);
    return true;
  }

  step(): void {
    this.#scheduled = false;
    this.#mustYield = false;
    this.#runNext();
  }

  pause(): void {
    this.#paused = true;
  }

  resume(): void {
    this.#paused = false;
    this.#carryOn();
  }

  /** Removes waiting work, all of it or only the server's own, and returns it. */
  clear(keepRequests: boolean): Work[] {
    const waiting = this.#waiting ?? [];
    const kept = waiting.filter((item) => keepRequests && item.requested);
    this.#waiting = kept.length > 0 ? kept : undefined;
    this.#requests = kept.length;
    this.#carryOn();
    return waiting.filter((item) => !(keepRequests && item.requested)).map((item) => item.work);
  }

  get idle(): boolean {
    return !this.#running && (!this.#waiting || this.#paused);
  }

  whenIdle(): Promise<void> {
    if (this.idle) return Promise.resolve();
    return new Promise((resolve) => {
      this.#onIdle = [...(this.#onIdle ?? []), resolve];
    });
  }

  get #posted(): number {
    return (this.#waiting?.length ?? 0) - this.#requests;
  }

  #enqueue(work: Work, requested: boolean): void {
    // A literal has room for just the one item; a push onto [] would reserve seventeen.
    if (this.#waiting) this.#waiting.push({ work, requested });
    else this.#waiting = [{ work, requested }];
    if (requested) this.#requests++;
    this.#carryOn();
  }

  #runNext(): void {
    const item = this.#running || this.#paused ? undefined : this.#waiting?.shift();
    if (!item) return;
    if (this.#waiting?.length === 0) this.#waiting = undefined;
    if (item.requested) this.#requests--;
    this.#run(item.work);
  }

  #run(work: Work): void {
    this.#running = true;
    this.#scheduler.busy = true;
    const pending = this.#performer.perform(work);
    this.#scheduler.busy = false;
    if (pending) {
      this.#mustYield = true;
      pending.then(() => this.#finish());
    } else this.#finish();
  }

  #finish(): void {
    this.#running = false;
    this.#carryOn();
  }

  #carryOn(): void {
    if (this.idle) {
      if (this.#onIdle) for (const resolve of this.#onIdle.splice(0)) resolve();
    } else if (!this.#running && !this.#scheduled) {
      this.#scheduled = true;
      this.#scheduler.add(this);
    }
  }
}
