// wb-on-EVENT: from an event to calls.
import { type Control, isCheckable, readValue } from "../controls/value.ts";
import { scopeOf } from "../marks.ts";
import { inert } from "../parse.ts";
import { call } from "../session.ts";
import { groupOf } from "./model.ts";
import { flushWaiting, pace } from "./pace.ts";

const MAX_ELEMENT_BYTES = 4096;

const unanswered = new WeakMap<Element, number>();
/** What each form last submitted. */
const submitted = new WeakMap<Element, string>();

export function sendEvent(event: Event, element: Element, methods: readonly string[]): void {
  const { type, key, isComposing } = event as KeyboardEvent;
  const keys = type.startsWith("key") && element.getAttribute("wb-keys")?.toLowerCase().split(/\s+/);
  // The Enter that ends a composition is not the user's command.
  if (keys && (isComposing || !keys.includes(key === " " ? "space" : key?.toLowerCase()))) return;
  if (keys || type === "submit" || (type === "click" && wouldLeavePage(element))) event.preventDefault();

  const { submitter } = event as SubmitEvent;
  const req = {
    value: event instanceof CustomEvent && event.detail !== null ? event.detail : readValue(element, submitter),
    key: element.getAttribute("wb-key") ?? scopeOf(element).key,
    channel: element.getAttribute("wb-channel") ?? undefined,
    method: element.getAttribute("wb-method") ?? undefined,
    element: markupOf(element),
  };
  if (type === "submit" && isRepeat(element, JSON.stringify(req.value))) return;

  const commitsValue = keys || /^(input|change|submit)$/.test(type) || (type === "click" && isCheckable(element));
  const controls = !commitsValue ? [] : element instanceof HTMLFormElement ? [...element.elements] : groupOf(element);
  const send = () => {
    for (const method of methods) {
      const busy = submitter ? [element, submitter] : [element];
      countCalls(busy, 1);
      call(method, req, { controls, element, onSettled: () => countCalls(busy, -1) });
    }
  };
  const edited = controls.filter((control) => control === event.target);
  if (type === "submit" || !pace(element, type, edited, send)) {
    flushWaiting();
    send();
  }
}

function wouldLeavePage(element: Element): boolean {
  const { type, form } = element as Control;
  return (
    element.matches('a[href="#"]') ||
    (type === "submit" && !!form && form.matches(":not([wb-on-submit],[method=dialog])"))
  );
}

/** The same values again while the first submit is unanswered are a double click. Other values are a new message. */
function isRepeat(form: Element, values: string): boolean {
  const repeats = !!unanswered.get(form) && submitted.get(form) === values;
  submitted.set(form, values);
  return repeats;
}

function markupOf(element: Element): string {
  const whole = element.outerHTML;
  if (new Blob([whole]).size <= MAX_ELEMENT_BYTES) return whole;
  return inert.importNode(element).outerHTML;
}

function countCalls(elements: readonly Element[], change: number): void {
  for (const element of elements) {
    const count = (unanswered.get(element) ?? 0) + change;
    unanswered.set(element, count);
    element.ariaBusy = count > 0 ? "true" : null;
  }
}
