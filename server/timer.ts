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

/** Rejects with the code "timeout" if app code takes longer than `handlerTimeoutMs`. */
export function withTimeout<Value>(
  pending: PromiseLike<Value>,
  handlerTimeoutMs: number,
  source: string,
): Promise<Value> {
  return new Promise((resolve, reject) => {
    const cancel = after(handlerTimeoutMs, () =>
      reject(new Refusal("timeout", `${source} took longer than handlerTimeoutMs (${handlerTimeoutMs}).`)),
    );
    pending.then(resolve, reject).then(cancel);
  });
}
