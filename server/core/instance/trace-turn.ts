// Runs a turn inside the tracing channel "wirebind:turn", while anything listens to its start.
import { AsyncResource } from "node:async_hooks";
import { toPublicError } from "../../platform/errors.ts";
import { type TurnEvent, turnEvents } from "../observe.ts";
import type { Turn } from "./turn.ts";
import type { Work } from "./work.ts";

/** One slice of the scheduler runs the turns of many pages, in the async context of whichever happened to wake it. */
const NO_CONTEXT = new AsyncResource("wirebind");

export const isTraced = () => turnEvents.start.hasSubscribers;

/** The `origin` for work that answers the request now in hand. */
export const currentOrigin = () => (isTraced() ? new AsyncResource("wirebind") : undefined);

export function traceTurn(work: Work, turn: Turn, run: (work: Work, turn: Turn) => Promise<void> | undefined) {
  const { id: pageId, url } = turn.instance;
  const event: TurnEvent = { pageId, url, source: work.source };
  const finish = () => {
    event.method = turn.calledByBrowser;
    const { failure } = turn;
    if (failure) {
      event.error = failure.error;
      event.code = toPublicError(failure.error, work.source, false).code;
      turnEvents.error.publish(event);
    }
    turnEvents.asyncStart.publish(event);
    turnEvents.asyncEnd.publish(event);
  };
  let pending: Promise<void> | undefined;
  (work.origin ?? NO_CONTEXT).runInAsyncScope(() =>
    turnEvents.start.runStores(event, () => {
      pending = run(work, turn)?.then(finish);
      turnEvents.end.publish(event);
      if (!pending) finish();
    }),
  );
  return pending;
}
