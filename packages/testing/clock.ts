import type { Clock } from "../../server/internal.ts";
import { describe } from "../../server/internal.ts";

/** Time that stands still until the test moves it. It belongs to one app, so it needs no runner's fake timers. */
export class TestClock implements Clock {
  #now = Date.now();
  readonly #timers = new Set<{ dueAt: number; run: () => void }>();

  now(): number {
    return this.#now;
  }

  after(delayMs: number, run: () => void): () => void {
    const timer = { dueAt: this.#now + Math.max(delayMs, 1), run };
    this.#timers.add(timer);
    return () => this.#timers.delete(timer);
  }

  /** There is no upkeep to do: these sockets never go silent, and settling sweeps. */
  every(): () => void {
    return () => {};
  }

  /** Runs the timers that fall due, in order, with `settle` after each so that what it sets going can set more. */
  async advance(ms: number, settle: () => Promise<void>): Promise<void> {
    if (!Number.isFinite(ms) || ms < 0) {
      throw new TypeError(`advance takes a finite number of milliseconds, 0 or more, but got ${describe(ms)}.`);
    }
    const end = this.#now + ms;
    for (;;) {
      await settle();
      const [next] = [...this.#timers].sort((a, b) => a.dueAt - b.dueAt);
      if (!next || next.dueAt > end) break;
      this.#now = next.dueAt;
      this.#timers.delete(next);
      next.run();
    }
    this.#now = Math.max(this.#now, end);
    await settle();
  }
}
