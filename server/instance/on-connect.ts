import { toPublicError } from "../errors.ts";
import { andThen } from "../maybe-promise.ts";
import { readResult } from "../methods/result.ts";
import type { Instance } from "./instance.ts";

const FIRST_RETRY_MS = 1000;
const LAST_RETRY_MS = 60_000;
const SOURCE = "onConnect";

/** Queues `onConnect`. Pages subscribe and load there, so a failed one is tried again while the same socket stays. */
export function announceConnection(instance: Instance, missed: boolean, retryMs = FIRST_RETRY_MS): void {
  const { behaviour, delivery, runtime } = instance;
  const { onConnect } = behaviour;
  const { link } = delivery;
  if (!onConnect) return;

  function retryLater(): void {
    const { signal } = instance.background;
    if (signal.aborted) return;
    const cancel = runtime.clock.after(retryMs, () => {
      signal.removeEventListener("abort", cancel);
      if (delivery.link === link) announceConnection(instance, missed, Math.min(retryMs * 2, LAST_RETRY_MS));
      else if (missed) delivery.noteLoss();
    });
    signal.addEventListener("abort", cancel);
  }

  const refused = instance.request({
    source: SOURCE,
    reportsFailure: true,
    run: (turn) =>
      andThen(onConnect(turn.context, { resumed: !delivery.awaitsFirstConnect, missed }), (result) =>
        readResult(result, SOURCE, instance.state),
      ),
    done(failure) {
      if (!failure) delivery.awaitsFirstConnect = false;
      if (!failure || !instance.isAwake) return;
      delivery.error(undefined, toPublicError(failure.error, SOURCE, runtime.settings.dev), true);
      retryLater();
    },
  });
  if (refused) retryLater();
}
