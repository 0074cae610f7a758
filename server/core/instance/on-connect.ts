import { toPublicError } from "../../platform/errors.ts";
import { andThen } from "../../platform/maybe-promise.ts";
import { orThrownOutcome } from "../../values/outcome.ts";
import { readResult } from "../methods/result.ts";
import type { Cell } from "./cell.ts";

const FIRST_RETRY_MS = 1000;
const LAST_RETRY_MS = 60_000;
const SOURCE = "onConnect";

/** Queues `onConnect`. Pages subscribe and load there, so a failed one is tried again while the same link stays. */
export function announceConnection(cell: Cell, missed: boolean, retryMs = FIRST_RETRY_MS): void {
  const { behaviour, instance } = cell;
  const { delivery, runtime } = instance;
  const { onConnect } = behaviour;
  const { link } = delivery;
  if (!onConnect || !cell.hasStarted) return;

  function retryLater(): void {
    const { signal } = cell.background;
    if (signal.aborted) return;
    const cancel = runtime.clock.after(retryMs, () => {
      signal.removeEventListener("abort", cancel);
      if (delivery.link === link) announceConnection(cell, missed, Math.min(retryMs * 2, LAST_RETRY_MS));
      else if (missed) instance.noteLoss();
    });
    signal.addEventListener("abort", cancel);
  }

  const refused = cell.request({
    source: SOURCE,
    reportsFailure: true,
    run: (turn) =>
      andThen(
        orThrownOutcome(() => onConnect(turn.context, { resumed: cell.hasConnected, missed })),
        (result) => readResult(result, SOURCE, cell.state, behaviour.isPrivate),
      ),
    done(failure) {
      if (!failure) cell.hasConnected = true;
      if (!failure || !cell.isAwake) return;
      delivery.error(undefined, toPublicError(failure.error, SOURCE, runtime.settings.dev), true);
      retryLater();
    },
  });
  if (refused) retryLater();
}
