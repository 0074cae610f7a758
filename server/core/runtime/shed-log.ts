import type { Cancel } from "../../platform/timer.ts";
import type { Surroundings } from "../instance/surroundings.ts";

/** What has been given up to stay within a total, since the app was made. */
export interface ShedCounts {
  /** Pages whose browser was never heard from. */
  unjoined: number;
  /** Sleeping pages. On Redis they stay stored. */
  asleep: number;
  replayBuffers: number;
  slowReaders: number;
  /** Loads, joins and uploads that were turned away. */
  refused: number;
}

const PERIOD_MS = 10_000;
const none = (): ShedCounts => ({ unjoined: 0, asleep: 0, replayBuffers: 0, slowReaders: 0, refused: 0 });

/** Counts what is shed. The log hears of the first at once, and then gets one line for each period. */
export class ShedLog {
  readonly counts = none();
  readonly #runtime: Surroundings;
  readonly #limits = new Set<string>();
  #unreported = none();
  #cancelTimer: Cancel | undefined;

  constructor(runtime: Surroundings) {
    this.#runtime = runtime;
  }

  /** `limit` is the name of the option that was reached. */
  note(kind: keyof ShedCounts, limit: string): void {
    this.counts[kind]++;
    this.#unreported[kind]++;
    this.#limits.add(limit);
    if (!this.#cancelTimer) this.#report();
  }

  stop(): void {
    this.#cancelTimer?.();
    this.#cancelTimer = undefined;
    if (this.#limits.size > 0) this.#write();
  }

  #report(): void {
    const { clock, stopping } = this.#runtime;
    this.#cancelTimer = undefined;
    if (this.#limits.size === 0) return;
    if (!stopping) this.#cancelTimer = clock.after(PERIOD_MS, () => this.#report());
    this.#write();
  }

  #write(): void {
    const shed = this.#unreported;
    const limits = [...this.#limits];
    this.#unreported = none();
    this.#limits.clear();
    const counts = Object.entries(shed).flatMap(([kind, count]) => (count > 0 ? `${kind} ${count}` : []));
    this.#runtime.settings.logger.warn(
      { code: "shed", limits, ...shed },
      `shed: to stay within ${limits.join(" and ")}, this process gave up: ${counts.join(", ")}.`,
    );
  }
}
