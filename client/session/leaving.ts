// While the page that an answer leads to is on its way, the old one stays as it was while the call waited.
import type { ActionFields } from "../../packages/protocol/actions.ts";
import { goTo } from "../actions/navigate.ts";
import { inApp } from "../base/base-path.ts";
import { load } from "../base/parts.ts";
import type { EventOutcome } from "../events/call.ts";

/** Nothing tells a page that a full load has turned out to be a download. */
const FULL_LOAD_MS = 20_000;

/** The updates that have yet to be shown. */
let held: (() => void)[] | undefined;
let answers: { readonly outcome: EventOutcome; settle(): void }[] = [];
let attempts = 0;

export const isLeaving = () => answers.length > 0;

export function showOrHold(show: () => void): void {
  if (held) held.push(show);
  else show();
}

export function showHeld(): void {
  const updates = held ?? [];
  held = undefined;
  for (const show of updates) show();
}

/** With `hasLeft`, the next page is about to show. */
export function endLeaving(hasLeft: boolean): void {
  const ended = answers;
  answers = [];
  attempts++;
  if (hasLeft) for (const { outcome } of ended) outcome.onLeft?.();
  showHeld();
  for (const { settle } of ended) settle();
}

interface Departure {
  readonly to: ActionFields["navigate"];
  /** Even this very page is to be mounted anew. */
  readonly isFresh: boolean;
  readonly outcome: EventOutcome;
  /** Runs once it is certain that the page is being left. */
  onLeaving(): void;
  settle(): void;
}

/** Holds the updates from here on. */
export async function leave(departure: Departure): Promise<void> {
  const { to, isFresh, outcome, onLeaving } = departure;
  held ??= [];
  answers.push(departure);
  const attempt = ++attempts;
  const part = await load("navigate");
  if (attempt !== attempts) return;
  if (!isFresh && part?.staysFor(inApp(to.url))) {
    endLeaving(false);
    return void goTo(to);
  }
  outcome.onLeaving();
  const going = goTo(to, isFresh);
  onLeaving();
  const isLoading = await going;
  if (attempt !== attempts) return;
  if (!isLoading) return endLeaving(false);
  showHeld();
  setTimeout(() => attempt === attempts && endLeaving(false), FULL_LOAD_MS);
}
