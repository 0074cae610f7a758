import { Refusal } from "./errors.ts";

/** Node fires a longer timeout at once. */
const MAX_TIMEOUT_MS = 2 ** 31 - 1;

export type Cancel = () => void;

/** `setTimeout` for any delay, Infinity included. */
export function after(delayMs: number, run: () => void): Cancel {
  let cancelRest: Cancel | undefined;
  const continueWaiting = () => {
    cancelRest = after(delayMs - MAX_TIMEOUT_MS, run);
  };
  const timer = delayMs > MAX_TIMEOUT_MS ? setTimeout(continueWaiting, MAX_TIMEOUT_MS) : setTimeout(run, delayMs);
  return () => {
    clearTimeout(timer);
    cancelRest?.();
  };
}

export function every(periodMs: number, run: () => void): Cancel {
  const timer = setInterval(run, Math.min(periodMs, MAX_TIMEOUT_MS));
  return () => clearInterval(timer);
}

/** Settles as `pending` does, or rejects with `failure()` once the time is up. */
export function withDeadline<Value>(
  pending: PromiseLike<Value>,
  delayMs: number,
  failure: () => Error,
): Promise<Value> {
  return new Promise((resolve, reject) => {
    const cancel = after(delayMs, () => reject(failure()));
    pending.then(resolve, reject).then(cancel);
  });
}

/** Rejects with the code "timeout" if app code takes longer than `handlerTimeoutMs`. */
export function withTimeout<Value>(
  pending: PromiseLike<Value>,
  handlerTimeoutMs: number,
  source: string,
): Promise<Value> {
  const failure = () => new Refusal("timeout", `${source} took longer than handlerTimeoutMs (${handlerTimeoutMs}).`);
  return withDeadline(pending, handlerTimeoutMs, failure);
}

/** The time of page instances: their triggers, grace and TTL. The test kit brings one of its own. */
export interface Clock {
  now(): number;
  after(delayMs: number, run: () => void): Cancel;
  /** For upkeep: the sweep and the heartbeats. */
  every(periodMs: number, run: () => void): Cancel;
}

export const realClock: Clock = { now: () => Date.now(), after, every };
