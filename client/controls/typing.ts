// Decides when the server may write to a control: never over an edit that it had not heard of.
import { equal, type Json } from "../../packages/protocol/json.ts";
import { readEdits } from "./unread.ts";
import { type Control, defaultValue, heldBy, holdsText, isChanged, writeValue } from "./value.ts";

interface Typing {
  /** When the user last changed it. Infinity while that change waits for a debounce. */
  editedAt: number;
  /** An edit up to this time is no draft: it has been submitted, or replaced. */
  savedAt?: number;
  /** Unanswered calls that carry its value. */
  pending: number;
  composing?: boolean;
  /** What the state holds for it, if it is bound. */
  held?: Json | undefined;
  /** The latest value that wb-model took from it, as text. */
  sent?: string;
  /** Its `value` when the client last wrote it or heard of an edit. */
  known?: string;
  /** News has changed `held`, and an edit has kept that out of the control. */
  missed?: boolean;
  /** While an update changes the markup of a control that is not bound: whether it showed its default before. */
  showedDefault?: boolean | undefined;
}

const typings = new WeakMap<Element, Typing>();
const toRefresh = new Set<Element>();
let clock = 0;
/** When the newest call that the server has run was made. */
let answeredAt = 0;
let isAnswering = false;
let userDepth = 0;

/** Edits and calls are ordered by one counter. */
export const now = () => ++clock;

export function typingOf(element: Element): Typing {
  const typing = typings.get(element) ?? { editedAt: 0, pending: 0 };
  typings.set(element, typing);
  return typing;
}

export function markEdited(controls: readonly Element[], at = now()): void {
  for (const control of controls) typingOf(control).editedAt = at;
}

/** Whether a control holds something of the user's that would be lost with it. */
export function isDraft(control: Element): boolean {
  const { editedAt, savedAt = 0 } = typingOf(control);
  return editedAt > savedAt;
}

export function markSaved(controls: readonly Element[], at: number): void {
  for (const control of controls) typingOf(control).savedAt = at;
}

/**
 * Makes these edits news to the server again, since the instance that had heard of them is gone. They still come before
 * each call that waits. Returns the time that they now have at the least.
 */
export function markUnheard(controls: readonly Element[]): number {
  const at = answeredAt + 0.5;
  for (const typing of controls.map(typingOf)) {
    if (typing.savedAt && typing.savedAt >= typing.editedAt) typing.savedAt = Math.max(typing.savedAt, at);
    typing.editedAt = Math.max(typing.editedAt, at);
  }
  return at;
}

/** Runs `apply` as the server's answer to the call made at `madeAt`, or as news of its own if there is none. */
export function asAnswerTo(madeAt: number | undefined, apply: () => void): void {
  readEdits();
  answeredAt = Math.max(answeredAt, madeAt ?? 0);
  isAnswering = madeAt !== undefined;
  apply();
  isAnswering = false;
}

export function mayWrite(control: Element): boolean {
  const { editedAt, pending, composing } = typingOf(control);
  if (composing) return false;
  // News may replace text that the user has walked away from and that no call is carrying.
  return editedAt <= answeredAt || !(isAnswering || pending || editedAt > clock || control.matches(":focus-within"));
}

function show(control: Element, value: Json): void {
  const typing = typingOf(control);
  const draft = isDraft(control) && heldBy(control);
  writeValue(control, value);
  if (draft !== false && !equal(draft, heldBy(control))) typing.savedAt = Math.min(typing.editedAt, clock);
  typing.known = (control as Control).value;
  typing.missed = false;
  typing.showedDefault = undefined;
}

/** Takes the state's value for a bound control. */
export function hold(control: Element, value: Json): void {
  const typing = typingOf(control);
  typing.missed = !isAnswering && typing.held !== undefined;
  typing.held = value;
  refreshLater(control);
}

export function write(control: Element, value: Json): void {
  if (userDepth || mayWrite(control)) show(control, value);
  // So that wb-model and wb-on-input hear of it, as of any edit.
  if (userDepth) control.dispatchEvent(new Event("input", { bubbles: true }));
}

/** Runs `apply` as the user's own doing. */
export function asUser(apply: () => void): void {
  userDepth++;
  apply();
  userDepth--;
}

/** Notes that a call carries these controls' values. Returns what to do when it is answered. */
export function carry(controls: readonly Element[]): (succeeded: boolean, keepsChoices?: unknown) => void {
  for (const control of controls) typingOf(control).pending++;
  return (succeeded, keepsChoices) => {
    for (const control of controls) {
      const typing = typingOf(control);
      typing.pending--;
      typing.missed = false;
      // After a failure, text is kept for the user to mend, and a switch goes back to the truth.
      const reverts = !succeeded && !keepsChoices && !typing.pending && !holdsText(control);
      if (reverts) typing.editedAt = 0;
      if (succeeded || reverts) refreshLater(control);
    }
  };
}

/** Controls are written last, when their options and attributes are in place. */
export function refreshLater(control: Element): void {
  toRefresh.add(control);
}

/**
 * Call it before a change to a control's attributes or options. The browser would keep what it made of the old ones,
 * such as a value that it clamped, and the control is to be as a fresh render would have it.
 */
export function willChange(control: Element): void {
  const typing = typingOf(control);
  if (typing.held === undefined) typing.showedDefault ??= !typing.editedAt && !isChanged(control);
  refreshLater(control);
}

export function refreshControls(): void {
  for (const control of toRefresh) {
    const typing = typingOf(control);
    const { held, showedDefault } = typing;
    typing.showedDefault = undefined;
    if (held !== undefined && mayWrite(control)) show(control, held);
    else if (showedDefault && !typing.editedAt && isChanged(control)) show(control, defaultValue(control) ?? null);
  }
  toRefresh.clear();
}
