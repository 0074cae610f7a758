// Runs one mailbox item as a turn, which then commits whole or not at all.

import { COMPONENT_GONE, Refusal, toPublicError } from "../../platform/errors.ts";
import type { MaybePromise } from "../../platform/maybe-promise.ts";
import { andThen, isPromise } from "../../platform/maybe-promise.ts";
import { hasSeveralApps, inApp } from "../../platform/running-app.ts";
import { withTimeout } from "../../platform/timer.ts";
import { advance, type Change, withDiffs } from "../../values/advance.ts";
import type { Scheduler } from "../mailbox/scheduler.ts";
import { type CallEvent, callEvents } from "../observe.ts";
import type { Cell } from "./cell.ts";
import { isTraced, traceTurn } from "./trace-turn.ts";
import { Turn } from "./turn.ts";
import type { Work } from "./work.ts";

/** Never throws. Gives a promise only if the work does. */
export function perform(cell: Cell, work: Work): Promise<void> | undefined {
  if (cell.isGone && !work.isCleanUp && work.ack === undefined) return void work.done?.({ error: COMPONENT_GONE });
  const turn = new Turn(cell);
  const run = hasSeveralApps() ? runInApp : runTurn;
  // Tracing goes outside, since it starts from another async context.
  return isTraced() ? traceTurn(work, turn, run) : run(work, turn);
}

const runInApp = (work: Work, turn: Turn) => inApp(turn.instance.runtime.settings, () => runTurn(work, turn));

function runTurn(work: Work, turn: Turn): Promise<void> | undefined {
  const { cell } = turn;
  cell.instance.turn = turn;
  try {
    if (cell.isGone && !work.isCleanUp) throw COMPONENT_GONE;
    const ran = work.run(turn);
    const change = isPromise(ran) ? presentLater(work, turn, ran) : present(turn, ran);
    if (isPromise(change)) return commitLater(work, turn, change);
    commit(work, turn, change);
  } catch (error) {
    fail(work, turn, error);
  }
  return undefined;
}

function present(turn: Turn, change: Change | undefined): MaybePromise<Change | undefined> {
  const { presenter } = turn.instance;
  if (!turn.isOpen) return change;
  if (presenter) return presenter.present(turn, change);
  const steps = turn.lastSteps();
  if (!steps) return change;
  return andThen(steps, (late) => late.reduce((sum, [, more]) => withDiffs(sum, more), change));
}

/** Thousands of handlers may be waiting for one promise, so what follows it draws on the slice too. */
function presentLater(work: Work, turn: Turn, ran: PromiseLike<Change | undefined>): PromiseLike<Change | undefined> {
  return ran.then((late) => turn.instance.runtime.scheduler.run(() => present(turn, late), work.ack !== undefined));
}

function commitLater(work: Work, turn: Turn, pending: PromiseLike<Change | undefined>): Promise<void> {
  const succeed = (change: Change | undefined) => commit(work, turn, change);
  return endLater(work, turn, pending, succeed, (error) => fail(work, turn, error));
}

/** Waits for up to `handlerTimeoutMs`. `giveUp` also gets what `succeed` throws. */
export async function endLater<Result>(
  work: Work,
  turn: Turn,
  pending: PromiseLike<Result>,
  succeed: (result: Result) => void,
  giveUp: (error: unknown) => void,
): Promise<void> {
  const { scheduler, settings } = turn.instance.runtime;
  turn.endsAt = performance.now() + settings.limits.handlerTimeoutMs;
  try {
    const result = await withTimeout(pending, settings.limits.handlerTimeoutMs, work.source);
    const waiting = scheduler.run(() => resume(scheduler, () => succeed(result)), work.ack !== undefined);
    if (waiting) await waiting;
  } catch (error) {
    giveUp(error);
  }
}

/** Goes on with a mailbox item that has had to wait. */
export function resume<Result>(scheduler: Scheduler, run: () => Result): Result {
  scheduler.busy = true;
  try {
    return run();
  } finally {
    scheduler.busy = false;
  }
}

export function commit(work: Work, turn: Turn, change: Change | undefined): void {
  const { instance } = turn;
  const { page } = instance;
  const isFirst = !page.hasStarted;
  // Derived values run app code, so this is the last step that may throw.
  const next = change && advance(page, change, page.behaviour.derivations, !isFirst);
  const patch = withEntries(next?.patch ?? "", change?.commit?.());
  if (next) {
    page.state = next.state;
    page.shown = next.shown;
    if (isFirst && instance.isAwake) instance.keeper = instance.runtime.backend.keep?.(instance);
  }
  if (change?.resend) instance.delivery.rate.noteResent(patch.length);
  instance.keeper?.changed();
  turn.commit();
  instance.turn = undefined;
  turn.sendAhead(change?.actions);
  work.takeActions?.(change?.actions);
  if (turn.redirects && work.call) instance.delivery.redirect(work.call, patch, change?.actions);
  else if (!isFirst) instance.delivery.update(work.ack, patch, work.takeActions ? undefined : change?.actions);
  if (turn.startedAt) announce(work, turn, Buffer.byteLength(patch));
  turn.runEffects();
  work.done?.();
}

function withEntries(patch: string, entries: string | undefined): string {
  return entries ? `{${patch && `${patch.slice(1, -1)},`}${entries}}` : patch;
}

export function fail(work: Work, turn: Turn, error: unknown): void {
  const { instance } = turn;
  const { dev } = instance.runtime.settings;
  turn.drop(error);
  turn.failure = { error };
  instance.keeper?.changed();
  instance.turn = undefined;
  if (!isCallersFault(work, error)) instance.logFailure(work.source, error);
  if (work.ack !== undefined || (dev && !work.reportsFailure)) {
    instance.delivery.error(work.ack, toPublicError(error, work.source, dev), true);
  }
  if (turn.startedAt) announce(work, turn, 0, toPublicError(error, work.source, false).code);
  work.done?.({ error });
}

/** A caller's own mistake is the caller's to hear of; logging it would let any browser fill the log. */
function isCallersFault({ ack, isVisit, takeActions }: Work, error: unknown): boolean {
  if (!(error instanceof Refusal)) return false;
  return ack === undefined && !takeActions ? !!isVisit && error.code === "invalid" : error.code !== "timeout";
}

export function announce({ source }: Work, turn: Turn, patchBytes: number, code?: string): void {
  const { id: pageId, url } = turn.instance;
  const durationMs = performance.now() - turn.startedAt;
  const method = turn.calledByBrowser;
  callEvents.publish({ pageId, url, source, method, durationMs, patchBytes, code } satisfies CallEvent);
}
