import { type Keeper, PATIENCE_MS } from "../backend/backend.ts";
import { Refusal } from "../errors.ts";
import { withHeaders } from "../http/web-request.ts";
import type { Instance } from "../instance/instance.ts";
import { andThen, type MaybePromise } from "../maybe-promise.ts";
import type { Change } from "../state/advance.ts";
import { withDeadline } from "../timer.ts";
import type { Reply } from "../transport/transport.ts";
import { type Visit, VisitContext } from "./request-context.ts";

export interface Handled {
  readonly change?: Change;
  /** Called after the commit. Undefined stands for "not found". */
  reply(): MaybePromise<Reply> | undefined;
}

/** An error of app code that the instance has logged, with the name of what failed. */
export class HandlerFailure extends Error {
  readonly source: string;

  constructor(source: string, cause: unknown) {
    super(source, { cause });
    this.source = source;
  }
}

/** Runs a request's handler as one item of the instance's mailbox, which stays awake meanwhile. */
export function runVisit(
  instance: Instance,
  visit: Visit,
  source: string,
  handle: (context: VisitContext) => MaybePromise<Handled>,
): Promise<Reply | undefined> {
  return new Promise((resolve, reject) => {
    const release = instance.runtime.registry.hold(instance);
    let context: VisitContext;
    let handled: Handled;
    const refusal = instance.request({
      source,
      isVisit: true,
      reportsFailure: true,
      run(turn) {
        context = new VisitContext(turn, visit);
        turn.context = context;
        return andThen(handle(context), (result) => {
          handled = result;
          return result.change;
        });
      },
      done(failure) {
        try {
          if (failure) throw new HandlerFailure(source, failure.error);
          const reply = andThen(handled.reply(), (made) => made && withHeaders(made, VisitContext.headersOf(context)));
          resolve(instance.keeper ? untilStored(instance.keeper).then(() => reply) : reply);
        } catch (error) {
          reject(error);
        }
        release();
      },
    });
    if (!refusal) return;
    release();
    reject(refusal);
  });
}

function untilStored(keeper: Keeper): Promise<void> {
  const failure = () =>
    new Refusal("unavailable", "The change could not be stored in time, and may or may not be kept.");
  const stored = new Promise<void>((resolve, reject) =>
    keeper.whenStored((isStored) => (isStored ? resolve() : reject(failure()))),
  );
  return withDeadline(stored, PATIENCE_MS, failure);
}
