import { AsyncResource } from "node:async_hooks";
import type { MaybePromise } from "../../platform/maybe-promise.ts";

/** How long work may run before I/O and timers get their turn. */
export const SLICE_MS = 5;
/** Below this much work it is not worth a `setImmediate` to learn when the event loop has turned. */
const UNWATCHED_MS = 1;

export interface Runnable {
  /** Runs one item. */
  step(): void;
}

/**
 * Shares out the process's time. Work may run at once until it has used up a slice. All other work waits here, where
 * each mailbox gets one item at a time, in rounds, so that no page can starve another.
 */
export class Scheduler {
  /** True while a handler or a commit is on the stack. Nothing may start another from there. */
  busy = false;
  /** What work that ran at once has taken of the present slice. */
  #spentMs = 0;
  /** The mailbox that took the last of it, and so has had its turn. */
  #spentBy: Runnable | undefined;
  /** Calls that would have run at once, had others not used up the slice. They go ahead of the rounds. */
  readonly #urgent: Runnable[] = [];
  #round: Runnable[] = [];
  #position = 0;
  #nextRound: Runnable[] = [];
  #armed = false;
  #skippedRound = false;

  readonly #around: (runSlice: () => void) => void;

  /** `around` is given each slice to run. */
  constructor(around: (runSlice: () => void) => void) {
    this.#around = around;
  }

  get hasTime(): boolean {
    return this.#spentMs < SLICE_MS;
  }

  /** Counts work that ran at once against the slice. `startedAt` is by `performance.now()`. */
  charge(startedAt: number, by?: Runnable): void {
    if (this.hasTime) this.#spentBy = by;
    this.#spentMs += performance.now() - startedAt;
    if (this.#spentMs >= UNWATCHED_MS) this.#arm();
  }

  add(runnable: Runnable, isUrgent = false): void {
    (isUrgent && runnable !== this.#spentBy ? this.#urgent : this.#nextRound).push(runnable);
    this.#arm();
  }

  /** For work that is no mailbox item. It runs at once while the slice lasts, and otherwise waits its turn. */
  run<Result>(task: () => MaybePromise<Result>, isUrgent = false): MaybePromise<Result> {
    if (!this.hasTime) return this.later(task, isUrgent);
    const startedAt = performance.now();
    try {
      return task();
    } finally {
      this.charge(startedAt);
    }
  }

  /** The task keeps the async context of its caller. */
  later<Result>(task: () => MaybePromise<Result>, isUrgent = false): Promise<Result> {
    const context = new AsyncResource("wirebind");
    return new Promise((resolve, reject) => {
      const step = () => {
        try {
          resolve(context.runInAsyncScope(task));
        } catch (error) {
          reject(error);
        }
      };
      this.add({ step }, isUrgent);
    });
  }

  #arm(): void {
    if (this.#armed) return;
    this.#armed = true;
    setImmediate(this.#around, this.#runSlice);
  }

  readonly #runSlice = (): void => {
    const deadline = performance.now() + SLICE_MS;
    // After a full slice of work that ran at once, I/O comes before the rounds. Only every other time, or they would starve.
    this.#skippedRound = !this.hasTime && !this.#skippedRound;
    this.#spentMs = 0;
    this.#spentBy = undefined;
    let taken = 0;
    while (taken < this.#urgent.length && performance.now() < deadline) this.#urgent[taken++]?.step();
    this.#urgent.splice(0, taken);
    if (!this.#skippedRound) while (this.#runOne() && performance.now() < deadline);
    this.#armed = false;
    const waiting = this.#urgent.length + this.#round.length - this.#position + this.#nextRound.length;
    if (waiting === 0) this.#skippedRound = false;
    if (waiting > 0 || this.#spentMs >= UNWATCHED_MS) this.#arm();
  };

  /** False when nothing waits. */
  #runOne(): boolean {
    if (this.#position === this.#round.length) {
      this.#round = this.#nextRound;
      this.#nextRound = [];
      this.#position = 0;
    }
    const runnable = this.#round[this.#position];
    if (!runnable) return false;
    this.#position++;
    runnable.step();
    return true;
  }
}
