// One listener per event type on the document serves every wb-on- attribute, present or future.
import { partOfActions } from "../../packages/protocol/parts.ts";
import { runLocally } from "../actions/run.ts";
import { load, parts } from "../base/parts.ts";
import { guard } from "../base/report.ts";
import { unlessSideEffect } from "../bindings/side-effects.ts";
import { hasOwnValue, isCustom } from "../controls/custom.ts";
import { markEdited, typingOf } from "../controls/typing.ts";
import { readEdits } from "../controls/unread.ts";
import { type Control, controlsOf, holdsText, isChanged, isCheckable } from "../controls/value.ts";
import { forgetError } from "../forms/errors.ts";
import { isElement } from "../state/marks.ts";
import { deferEdit, type Edit, editEventsOf } from "./custom-edits.ts";
import { matchesKeys } from "./keyboard.ts";
import { groupOf, sendIfUnsent, sendModel, sendReset } from "./model.ts";
import { admits, sendEvent } from "./on.ts";
import { learnSpellings } from "./spellings.ts";
import { fireVisible } from "./visible.ts";

const listening = new Set<string>();

function listen(type: string): void {
  if (listening.has(type)) return;
  listening.add(type);
  if (type === "drop") listen("dragover");
  if (type === "visible") fireVisible();
  // Capturing also sees events that do not bubble, and those that a widget stops.
  document.addEventListener(type, handle, true);
}

export function listenForName(name: string): void {
  learnSpellings(name, listen);
  listen(name);
}

export function listenToCustom(element: Element): void {
  editEventsOf(element).forEach(listen);
}

export function listenForEdits(): void {
  for (const type of ["input", "change", "click", "reset", "compositionstart", "compositionend"]) listen(type);
}

function handle(event: Event): void {
  const { target } = event;
  if (!isElement(target)) return;
  const path = (event.composedPath() as Node[]).filter(isElement);
  if (deferEdit(event, target, path, handleEdit)) return;
  followEdit(event, target);
  if (event.type.startsWith("composition")) for (const each of wrappersOf(target, path)) followEdit(event, each);
  if (event.type === "submit" && isRefused(event as SubmitEvent, target)) {
    event.preventDefault();
    return;
  }
  // A drop comes only where the drag was accepted. And a second click would submit what the first one left behind.
  const isRepeat =
    (event as UIEvent).detail > 1 && (target.closest("button,input") as Control | null)?.type === "submit";
  if (
    target.closest(isRepeat ? "form[wb-on-submit]" : "[wb-on-drop]") &&
    event.type === (isRepeat ? "click" : "dragover")
  ) {
    event.preventDefault();
  }
  unlessSideEffect(event, target, () => runHandlers([event], target, path));
}

/** The custom controls that have the target inside them, with no shadow root in between. */
const wrappersOf = (target: Element, path: readonly Element[]) =>
  path.slice(path.indexOf(target) + 1).filter(hasOwnValue);

/** The browser has not checked a control that is not form-associated, and its kit does so only after this listener. */
function isRefused({ submitter }: SubmitEvent, form: Element): boolean {
  if (!form.matches("form[wb-on-submit]:not([novalidate])") || submitter?.hasAttribute("formnovalidate")) return false;
  const custom = controlsOf(form).filter((each) => isCustom(each) && !each.hasAttribute("disabled"));
  return custom.some((each) => (each as Partial<Control>).reportValidity?.() === false);
}

/** `events` all tell of one thing, so a handler that is written for several of them runs once. */
function runHandlers(events: readonly Event[], target: Element, path: readonly Element[]): void {
  for (const element of path) {
    let done: string | undefined;
    for (const event of events) {
      if (!event.bubbles && element !== target) continue;
      const type = event.type.toLowerCase();
      const [actions, methods] = ["do", "on"].map((kind) => element.getAttribute(`wb-${kind}-${type}`));
      if (!(actions || methods) || done === `${actions} ${methods}` || !matchesKeys(event, element)) continue;
      done = `${actions} ${methods}`;
      readEdits();
      // A declined question is a no to the elements around it too.
      if (!admits(event, element)) return;
      if (methods) {
        guard("bad_binding", `wb-on-${type}`, element, () => sendEvent(event, element, methods.trim().split(/\s+/)));
      }
      // After the call has taken its value, which the actions may clear.
      if (actions) runActions(actions, type, element);
    }
    if (element.hasAttribute("wb-stop") && (element === target || events.some(({ bubbles }) => bubbles))) return;
  }
}

function runActions(actions: string, type: string, element: Element): void {
  const run = () => guard("bad_binding", `wb-do-${type}`, element, () => runLocally(JSON.parse(actions), element));
  const part = partOfActions(actions);
  if (part && !parts[part]) load(part).then(run);
  else run();
}

function handleEdit(edit: Edit): void {
  const { type, target, path, events } = edit;
  if (isCustom(target)) followCustomEdit(type, target);
  else followEdit(edit, target);
  for (const wrapper of wrappersOf(target, path)) followCustomEdit(type, wrapper);
  runHandlers(events, target, path);
}

function followEdit({ type }: { type: string }, target: Element): void {
  const hasModel = target.hasAttribute("wb-model");
  if (type.startsWith("composition")) typingOf(target).composing = type === "compositionstart";

  if (hasModel && type === "input") sendModel(target);
  // Some widgets fire only "change". After a composition, the user's text wins over what arrived meanwhile.
  else if (hasModel && (type === "change" || type === "compositionend")) sendIfUnsent(target);
  // A checkbox has changed by the time of its click, so a call made on the click carries the edit.
  else if (type === (isCheckable(target) ? "click" : "input")) markEdited(groupOf(target));

  if (type === "input") forgetError(target);
  // The form resets after this event.
  if (type === "reset") setTimeout(followReset, 0, target);
}

function followReset(form: Element): void {
  sendReset(form);
  for (const control of form instanceof HTMLFormElement ? controlsOf(form) : []) {
    const typing = typingOf(control);
    // It is untouched again, and so follows its default.
    if (typing.held === undefined && !isCustom(control) && !isChanged(control)) typing.editedAt = 0;
  }
}

/** Some kits fire only "change". */
function followCustomEdit(type: string, control: Element): void {
  const typing = typingOf(control);
  const { value } = control as Control;
  // A text field fires "change" when it is left, which is no new edit.
  if (type === "change" && holdsText(control) && value === typing.known) return;
  typing.known = value;
  if (control.hasAttribute("wb-model")) sendIfUnsent(control);
  else markEdited(groupOf(control));
  forgetError(control);
}
