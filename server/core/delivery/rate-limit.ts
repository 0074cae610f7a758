import { Refusal } from "../../platform/errors.ts";

/** A link that stalls and recovers delivers several seconds of calls at once. */
const BURST_SECONDS = 5;
/** How much offline work a joining client may bring beside that. */
const BACKLOG_SECONDS = 60;

/** What a browser may be sent again, as a snapshot, a replay or a whole value: 250 kB a second. */
const RESENT_BYTES_PER_MS = 250;
/** However large a page is, it may be sent once a second. */
const MAX_RESEND_COST_MS = 1000;
const RESEND_BURST_MS = 8000;

/** Token buckets for one browser's calls, and for what it has the server send again. */
export class RateLimit {
  readonly #perSecond: number;
  #tokens = 0;
  #filledAt = 0;
  #backlog = 0;
  /** What a backlog draws on. Only time refills it, or joining again and again would lift the limit. */
  #reserve = 0;
  /** When time will have paid for all that was sent again. */
  #resentUntil = 0;

  constructor(perSecond: number) {
    this.#perSecond = perSecond;
  }

  allowBacklog(calls: number): void {
    this.#backlog = Math.min(calls, this.#perSecond * BACKLOG_SECONDS);
  }

  noteResent(bytes: number): void {
    if (bytes < RESENT_BYTES_PER_MS || this.#perSecond === Number.POSITIVE_INFINITY) return;
    const costMs = Math.min(bytes / RESENT_BYTES_PER_MS, MAX_RESEND_COST_MS);
    this.#resentUntil = Math.max(this.#resentUntil, Date.now()) + costMs;
  }

  /** How long a join or a `get` has to wait. */
  get resendWaitMs(): number {
    if (!this.#resentUntil) return 0;
    const now = Date.now();
    // The system's clock may have been set back.
    this.#resentUntil = Math.min(this.#resentUntil, now + RESEND_BURST_MS + 2 * MAX_RESEND_COST_MS);
    return Math.max(0, this.#resentUntil - now - RESEND_BURST_MS);
  }

  /** There is room for one beyond what a join waits for, since a client may need it right after its join. */
  refuseResend(): Refusal | undefined {
    if (this.resendWaitMs <= MAX_RESEND_COST_MS) return undefined;
    return new Refusal("rate_limited", "The call did not run: this page has been sent whole too often.");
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
