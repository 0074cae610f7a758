import { Refusal } from "../../platform/errors.ts";

/** A link that stalls and recovers delivers several seconds of calls at once. */
const BURST_SECONDS = 5;
/** How much offline work a joining client may bring beside that. */
const BACKLOG_SECONDS = 60;

/** A token bucket. */
export class RateLimit {
  readonly #perSecond: number;
  #tokens = 0;
  #filledAt = 0;
  #backlog = 0;
  /** What a backlog draws on. Only time refills it, or joining again and again would lift the limit. */
  #reserve = 0;

  constructor(perSecond: number) {
    this.#perSecond = perSecond;
  }

  allowBacklog(calls: number): void {
    this.#backlog = Math.min(calls, this.#perSecond * BACKLOG_SECONDS);
  }

  /** Counts one call, or returns its refusal. */
  take(): Refusal | undefined {
    if (this.#perSecond === Number.POSITIVE_INFINITY) return undefined;
    const now = Date.now();
    const earned = (Math.max(0, now - this.#filledAt) / 1000) * this.#perSecond;
    this.#tokens = Math.min(this.#tokens + earned, Math.max(1, this.#perSecond * BURST_SECONDS));
    this.#reserve = Math.min(this.#reserve + earned, this.#perSecond * BACKLOG_SECONDS);
    this.#filledAt = now;
    if (this.#backlog >= 1 && this.#reserve >= 1) {
      this.#backlog--;
      this.#reserve--;
      return undefined;
    }
    if (this.#tokens < 1) {
      return new Refusal("rate_limited", `The call did not run: callsPerSecond is ${this.#perSecond}.`);
    }
    this.#tokens--;
    return undefined;
  }
}
