// wb-on-EVENT: from an event to calls.

import { inert } from "../base/parse.ts";
import { load, parts } from "../base/parts.ts";
import { settle } from "../bindings/settle.ts";
import { noteCommand } from "../bindings/side-effects.ts";
import type { Failure } from "../connection/queue.ts";
import { carry, now } from "../controls/typing.ts";
import { type Control, controlsOf, isCheckable, readValue } from "../controls/value.ts";
import { countBusy } from "./busy.ts";
import { call } from "./call.ts";
import { keysOf, pressOf } from "./keyboard.ts";
import { groupOf, sendSilentEdits } from "./model.ts";
import { followEvent, followSubmit } from "./outcome.ts";
import { flushWaiting, pace } from "./pace.ts";
import { captureKey } from "./row-key.ts";
import { filesOf, upload } from "./uploads.ts";

const MAX_ELEMENT_BYTES = 4096;

/** Applies `wb-confirm`, and holds back what the browser would do of itself. */
export function admits(event: Event, element: Element): boolean {
  const { type, submitter } = event as SubmitEvent;
  const keys = keysOf(event, element);
  // A form that is checked while typing asks only when it is submitted.
  const isCheck = type !== "submit" && element.matches("form[wb-on-submit]");
  const question = !isCheck && (submitter?.getAttribute("wb-confirm") ?? element.getAttribute("wb-confirm"));
  const isDeclined = !!question && !confirm(question);
  if (
    isDeclined ||
    keys ||
    element.hasAttribute("wb-prevent") ||
    /^(submit|drop)$/.test(type) ||
    (type === "click" && wouldLeavePage(element))
  ) {
    event.preventDefault();
  }
  // Listeners of other code, such as htmx's on a row, must not act on it either.
  if (isDeclined) event.stopPropagation();
  // Cancelling a click puts a checkbox back, but a change has happened already.
  if (isDeclined && type === "change") {
    carry(groupOf(event.target as Element))(false);
    settle();
  }
  return !isDeclined;
}

export function sendEvent(event: Event, element: Element, methods: readonly string[]): void {
  const { type } = event;
  const keys = keysOf(event, element);
  const form = element instanceof HTMLFormElement ? element : undefined;
  const { submitter } = event as SubmitEvent;
  const hasDetail = event instanceof CustomEvent && event.detail !== null;
  const args = element.getAttribute(`wb-args-${type}`);
  const key = captureKey(element);
  const req = {
    value: hasDetail ? event.detail : readValue(element, submitter),
    form: (form && !hasDetail) || undefined,
    pressed: pressOf(event as KeyboardEvent),
    args: args ? JSON.parse(args) : undefined,
    channel: element.getAttribute("wb-channel") ?? undefined,
    method: element.getAttribute("wb-method") ?? undefined,
    element: markupOf(element),
  };
  // Also throws, before anything is marked busy, for an event detail that is not JSON.
  const manner = JSON.stringify([
    methods,
    key(),
    args,
    hasDetail && req.value,
    submitter?.getAttribute("name"),
    submitter?.getAttribute("value"),
  ]);
  const commitsValue =
    keys || /(^|-)(input|change|submit|blur|focusout)$/.test(type) || (type === "click" && isCheckable(element));
  const controls = !commitsValue ? [] : form ? controlsOf(form) : groupOf(element);
  // An edit that a debounce holds back is part of this submit, and must not count as written after it.
  if (type === "submit") flushWaiting();
  const outcome =
    form && type === "submit" ? followSubmit(form, manner) : followEvent(element, type, controls, req.pressed);
  if (!outcome) return;

  const files = filesOf(event, element);
  const busy = submitter ? [element, submitter] : [element];
  let waiting: number | undefined;
  const guess = () => parts.optimistic?.followCalls(req, event, element, waiting);
  const countCalls = (change: number) => {
    countBusy(busy, change);
    waiting = (waiting ?? 0) + change;
    guess();
  };
  // The call does not wait for the part. The guess catches up with it.
  if (busy.some((each) => each.hasAttribute("wb-optimistic"))) load("optimistic").then(guess);

  const sendCall = async (method: string) => {
    // Taken before any upload, so that what is typed meanwhile counts as newer.
    const madeAt = now();
    const onSettled = (failure?: Failure, isShown = true) => {
      countCalls(-1);
      outcome.settle({ failure, madeAt, isShown, isLast: !waiting });
    };
    countCalls(1);
    if (outcome.after) await outcome.after;
    const uploaded = files.length ? await upload(element, method, files) : {};
    if ("code" in uploaded) onSettled(uploaded);
    else call(method, { ...req, ...uploaded }, { key, controls, element, madeAt, onSettled, outcome });
  };
  const send = () => {
    const isPutOff = files.length > 0 || !!outcome.after;
    const sent = Promise.all(methods.map(sendCall));
    outcome.onSending?.(isPutOff ? sent : undefined);
  };
  const edited = controls.filter((control) => control === event.target);
  // On a field whose typing is paced, the pace is not meant for its Enter.
  const isCommand = type === "submit" || (keys && element.matches("[wb-model],[wb-on-input]"));
  if (keys || /^(submit|click)$/.test(type)) noteCommand();
  if (isCommand || !pace(element, type, edited, send)) {
    sendSilentEdits();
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

function markupOf(element: Element): string {
  const whole = element.outerHTML;
  if (new Blob([whole]).size <= MAX_ELEMENT_BYTES) return whole;
  return inert.importNode(element).outerHTML;
}
