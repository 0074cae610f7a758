// One listener per event type on the document serves every wb-on- attribute, present or future.
import { partOfActions } from "../../packages/protocol/parts.ts";
import { runLocally } from "../actions/run.ts";
import { load, parts } from "../base/parts.ts";
import { guard } from "../base/report.ts";
import { markEdited, typingOf } from "../controls/typing.ts";
import { type Control, isCheckable } from "../controls/value.ts";
import { isElement } from "../state/marks.ts";
import { matchesKeys } from "./keyboard.ts";
import { groupOf, sendIfUnsent, sendModel, sendReset } from "./model.ts";
import { admits, sendEvent } from "./on.ts";
import { fireVisible } from "./visible.ts";

const listening = new Set<string>();

export function listen(type: string): void {
  if (listening.has(type)) return;
  listening.add(type);
  if (type === "drop") listen("dragover");
  if (type === "visible") fireVisible();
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
  // A drop comes only where the drag was accepted. And a second click would submit what the first one left behind.
  const isRepeat =
    (event as UIEvent).detail > 1 && (target.closest("button,input") as Control | null)?.type === "submit";
  if (
    target.closest(isRepeat ? "form[wb-on-submit]" : "[wb-on-drop]") &&
    event.type === (isRepeat ? "click" : "dragover")
  ) {
    event.preventDefault();
  }
  let isStopped: boolean | undefined;
  for (const element of event.bubbles ? event.composedPath() : [target]) {
    if (isStopped) return;
    if (!isElement(element)) continue;
    isStopped = element.hasAttribute("wb-stop");
    const [actions, methods] = ["do", "on"].map((kind) => element.getAttribute(`wb-${kind}-${event.type}`));
    if (!(actions || methods) || !matchesKeys(event, element)) continue;
    // A declined question is a no to the elements around it too.
    if (!admits(event, element)) return;
    if (methods) {
      guard("bad_binding", `wb-on-${event.type}`, element, () =>
        sendEvent(event, element, methods.trim().split(/\s+/)),
      );
    }
    // After the call has taken its value, which the actions may clear.
    if (actions) {
      const run = () =>
        guard("bad_binding", `wb-do-${event.type}`, element, () => runLocally(JSON.parse(actions), element));
      const part = partOfActions(actions);
      if (part && !parts[part]) load(part).then(run);
      else run();
    }
  }
}

function followEdit({ type }: Event, target: Element): void {
  const hasModel = target.hasAttribute("wb-model");
  if (type.startsWith("composition")) typingOf(target).composing = type === "compositionstart";

  if (hasModel && type === "input") sendModel(target);
  // Some widgets fire only "change". After a composition, the user's text wins over what arrived meanwhile.
  else if (hasModel && (type === "change" || type === "compositionend")) sendIfUnsent(target);
  // A checkbox has changed by the time of its click, so a call made on the click carries the edit.
  else if (type === (isCheckable(target) ? "click" : "input")) markEdited(groupOf(target));

  // The form resets after this event.
  if (type === "reset") setTimeout(sendReset, 0, target);
}
