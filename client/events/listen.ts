// One listener per event type on the document serves every wb-on- attribute, present or future.
import { markEdited, typingOf } from "../controls/typing.ts";
import { isCheckable } from "../controls/value.ts";
import { isElement } from "../marks.ts";
import { groupOf, hasUnsentValue, sendModel } from "./model.ts";
import { sendEvent } from "./on.ts";

const listening = new Set<string>();

export function listen(type: string): void {
  if (listening.has(type)) return;
  listening.add(type);
  // Capturing also sees events that do not bubble, and those that a widget stops.
  document.addEventListener(type, handle, true);
}

export function listenForEdits(): void {
  for (const type of ["input", "change", "click", "reset", "compositionstart", "compositionend"]) listen(type);
}

function handle(event: Event): void {
  const { target } = event;
  if (!isElement(target)) return;
  followEdit(event, target);
  for (const element of event.bubbles ? event.composedPath() : [target]) {
    const methods = isElement(element) && element.getAttribute(`wb-on-${event.type}`);
    if (methods) sendEvent(event, element, methods.trim().split(/\s+/));
  }
}

function followEdit({ type }: Event, target: Element): void {
  const hasModel = target.hasAttribute("wb-model");
  if (type.startsWith("composition")) typingOf(target).composing = type === "compositionstart";

  // Some widgets fire only "change". After a composition, the user's text wins over what arrived meanwhile.
  const isLateEdit = (type === "change" || type === "compositionend") && hasModel && hasUnsentValue(target);
  if (hasModel && (type === "input" || isLateEdit)) sendModel(target);
  // A checkbox has changed by the time of its click, so a call made on the click carries the edit.
  else if (type === (isCheckable(target) ? "click" : "input")) markEdited(groupOf(target));

  if (type === "reset") {
    // The form resets after this event.
    setTimeout(() => [...target.querySelectorAll("[wb-model]")].filter(hasUnsentValue).forEach(sendModel));
  }
}
