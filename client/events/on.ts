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
  const { type } = event;
  const keys = type.startsWith("key") && element.getAttribute("wb-keys")?.toLowerCase().split(/\s+/);
  if (keys && !keys.some((name) => isPress(event as KeyboardEvent, name, element))) return;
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
      call(method, req, { controls, element, onSettled: () => countCalls(busy, -1) });
      countCalls(busy, 1);
    }
  };
  const edited = controls.filter((control) => control === event.target);
  // On a field whose typing is paced, the pace is not meant for its Enter.
  const isCommand = type === "submit" || (keys && element.matches("[wb-model],[wb-on-input]"));
  if (isCommand || !pace(element, type, edited, send)) {
    flushWaiting();
    send();
  }
}

/** Whether the event is the key that `name` spells, such as "enter" or "ctrl+k". */
function isPress(event: KeyboardEvent, name: string, element: Element): boolean {
  const { key = "", target } = event;
  const parts = name.split(/\+(?=.)/);
  const isCharacter = key.length === 1;
  // The Enter that ends a composition is not a command. Safari marks it only by this key code.
  if (event.isComposing || event.keyCode === 229) return false;
  // A shortcut of an ancestor must not swallow what is typed into a field.
  if (isCharacter && parts.length === 1 && target !== element && (target as Element).matches(":read-write"))
    return false;
  return (
    parts.pop() === (key === " " ? "space" : key.toLowerCase()) &&
    (["alt", "ctrl", "meta", "shift"] as const).every((modifier) =>
      // Whether a character needs Shift depends on the keyboard.
      parts.includes(modifier)
        ? event[`${modifier}Key`]
        : !event[`${modifier}Key`] || (isCharacter && modifier === "shift"),
    )
  );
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
