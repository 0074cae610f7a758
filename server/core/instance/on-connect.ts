import { toPublicError } from "../../platform/errors.ts";
import { andThen } from "../../platform/maybe-promise.ts";
import { orThrownOutcome } from "../../values/outcome.ts";
import { readResult } from "../methods/result.ts";
import type { Cell } from "./cell.ts";

const FIRST_RETRY_MS = 1000;
const LAST_RETRY_MS = 60_000;
const SOURCE = "onConnect";

/** Queues `onConnect` for these cells of one page. */
export function announceConnection(cells: readonly Cell[], missed: boolean): void {
  const listening = cells.filter((cell) => cell.behaviour.onConnect && cell.hasStarted);
  const cause = listening.length > 1 ? {} : undefined;
  for (const cell of listening) queue(cell, missed, cause, FIRST_RETRY_MS);
}

/** Pages subscribe and load there, so a failed one is tried again while the same link stays. */
function queue(cell: Cell, missed: boolean, cause: object | undefined, retryMs: number): void {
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
      if (delivery.link === link) queue(cell, missed, cause, Math.min(retryMs * 2, LAST_RETRY_MS));
      else if (missed) instance.noteLoss();
    });
    signal.addEventListener("abort", cancel);
  }

  const refused = cell.request({
    source: SOURCE,
    cause,
    reportsFailure: true,
    run: (turn) =>
      andThen(
        orThrownOutcome(() => onConnect(turn.context, { resumed: cell.hasConnected, missed })),
        (result) => readResult(result, SOURCE, turn.state, behaviour.isPrivate),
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
