// wb-model, from the control to the state.
import { isChosen, toText } from "../../packages/protocol/bindings.ts";
import { equal, isList, type Json } from "../../packages/protocol/json.ts";
import { parsePath, type Step } from "../../packages/protocol/path.ts";
import { guard } from "../base/report.ts";
import type { Failure } from "../connection/queue.ts";
import { carry, isDraft, markEdited, markUnheard, now, typingOf } from "../controls/typing.ts";
import {
  allControls,
  CONTROLS,
  type Control,
  formOf,
  holdsText,
  isChanged,
  isCheckable,
  readValue,
  typeOf,
} from "../controls/value.ts";
import { scopeOf } from "../state/marks.ts";
import { read, root, stepsTo, type Value } from "../state/scope.ts";
import { call } from "./call.ts";
import { flushWaiting, pace } from "./pace.ts";
import { dropIfMoved, markRows } from "./positions.ts";
import { formAround, putOff } from "./uploads.ts";

const pathOf = (control: Element) => parsePath(control.getAttribute("wb-model") ?? "");
const stepsOf = (control: Element): Step[] => stepsTo(scopeOf(control), pathOf(control).keys);
const allModels = () => [...document.querySelectorAll("[wb-model]")];

/** The controls that change together with this one: its radio group, or the checkboxes that share its path. */
export function groupOf(control: Element): Element[] {
  if (!isCheckable(control)) return [control];
  const [type, name, form] = [typeOf(control), (control as Control).name, formOf(control)];
  const model = control.getAttribute("wb-model");
  const isPeer = (other: Control) =>
    model
      ? other.getAttribute("wb-model") === model && equal(stepsOf(other), stepsOf(control))
      : other === control || (type === "radio" && name && other.name === name && formOf(other) === form);
  return [...document.querySelectorAll<Control>(control.localName)].filter(
    (other) => typeOf(other) === type && isPeer(other),
  );
}

/** The last value seen at each path, since an empty list or choice no longer shows what kind it holds. */
const samples = new Map<string, Value>();

/**
 * Reads the control now and gives a way to make the call's `req` later. An edit can come before the state does,
 * and only the state tells which row is meant, and whether it holds a list or a number.
 */
function capture(control: Element): () => { value: Value } {
  const { keys, nots } = pathOf(control);
  const knownScope = root.value && scopeOf(control);
  const given = readValue(control) ?? null;
  const boxes = groupOf(control) as Control[];
  const valuesOf = (on: boolean) => boxes.filter((box) => box.checked === on).map((box) => box.value ?? "on");
  const [on, off] = [valuesOf(true), valuesOf(false)];

  return () => {
    const scope = knownScope || scopeOf(control);
    const steps = stepsTo(scope, keys);
    const held = read(scope, keys);
    const sample = isList(held) ? held[0] : held;
    if (toText(sample)) samples.set(`${keys}`, sample);
    const convert = (item: Json) => asKindOf(samples.get(`${keys}`), item);

    let value = given;
    if (typeOf(control) === "checkbox" && isList(held)) {
      const kept = held.filter((item) => !off.includes(toText(item)));
      value = [...kept, ...on.filter((item) => !isChosen("checkbox", item, kept)).map(convert)];
    } else if (nots === 1) value = !given;
    else if (!holdsText(control)) value = isList(given) ? given.map(convert) : convert(given);
    return steps.every((step) => typeof step === "string") ? { key: steps.join("."), value } : { path: steps, value };
  };
}

/** An option's value is always text. Where the state holds a number or a boolean, it stays one. */
function asKindOf(held: Value, value: Json): Json {
  if (typeof held === "number" && value === `${Number(value)}`) return Number(value);
  return typeof held === "boolean" && (value === "true" || value === "false") ? value === "true" : value;
}

const isOffRadio = (control: Element) => typeOf(control) === "radio" && !(control as Control).checked;

/** Sends the control's value, unless the state has it or it is on its way. */
export function sendIfUnsent(control: Element): void {
  guard("bad_binding", "wb-model", control, () => {
    const { pending, editedAt, sent } = typingOf(control);
    const isOnItsWay = pending || editedAt === Number.POSITIVE_INFINITY;
    const known = isOnItsWay ? sent : toText(read(scopeOf(control), pathOf(control).keys));
    if (!isOffRadio(control) && toText(capture(control)().value) !== known) sendModel(control);
  });
}

/** For a control, or the first of a group: its last edit, if the instance went before it had answered that. */
const lost = new WeakMap<Element, (() => { value: Value }) | undefined>();

export function sendModel(control: Element): void {
  guard("bad_binding", "wb-model", control, () => {
    const req = capture(control);
    const rows = markRows(control, scopeOf(control), pathOf(control).keys);
    const controls = groupOf(control);
    const sent = toText(req().value);
    for (const each of controls) typingOf(each).sent = sent;
    typingOf(control).known = (control as Control).value;
    markEdited(controls);
    const onSettled = (failure?: Failure) => {
      if (failure?.code === "not_writable") dropIfMoved(control);
      lost.set(controls[0] ?? control, failure?.code === "page_gone" ? req : undefined);
    };
    const send = async () => {
      const options = { controls, element: control, madeAt: now(), onSettled };
      // A submit that is still uploading has to find the state as it was at the press.
      const submitted = putOff.get(formAround(control) ?? control);
      if (submitted) {
        const release = carry(controls);
        await submitted;
        release(false, true);
      }
      call("update", () => ({ ...req(), rows }), options);
    };
    // A group waits as one, or the echo of its first box would undo its second.
    if (!pace(controls[0] ?? control, "model", controls, send)) send();
  });
}

/** Sends what was put into fields with no event, as some password managers do it. */
export function sendSilentEdits(): void {
  for (const control of allModels() as Control[]) {
    // A slider and a custom element may change their value of themselves.
    const isField = control.matches("input:not([type=range]),select,textarea");
    if (isField && control.value !== (typingOf(control).known ?? control.value)) sendIfUnsent(control);
  }
}

/** Sends what a form's reset did to its controls. */
export function sendReset(form: Element): void {
  for (const control of allModels()) if (formOf(control) === form) sendIfUnsent(control);
}

/** Sends at once what the client itself has put into fields, which counts as no newer an edit for that. */
export function sendChanged(fields: readonly Element[]): void {
  for (const field of fields.filter((each) => each.hasAttribute("wb-model"))) {
    const { editedAt } = typingOf(field);
    sendIfUnsent(field);
    flushWaiting();
    typingOf(field).editedAt = editedAt;
  }
}

/** Sends what the user typed before the script ran. */
export function sendEarlyEdits(): void {
  for (const control of document.querySelectorAll(CONTROLS)) if (isChanged(control)) keepEdit(control);
}

/**
 * Gives a new instance the edits that the last one had been sent, ahead of the calls that waited. Those bring any later
 * edits in their order, so a submit among them still finds the text that was on screen when it was made.
 */
export function sendAllEdits(): void {
  const edited = allControls().filter((control) => typingOf(control).editedAt);
  const models = edited.filter((control) => control.hasAttribute("wb-model"));
  const unsaved = edited.filter((control) => isDraft(control) || typingOf(control).pending);
  const madeAt = markUnheard([...models, ...unsaved]);
  for (const control of new Set(models.map((each) => groupOf(each)[0] ?? each))) {
    guard("bad_binding", "wb-model", control, () => {
      const [scope, { keys }] = [scopeOf(control), pathOf(control)];
      const req = lost.get(control)?.() ?? { ...capture(control)(), value: read(scope, keys) };
      const options = { controls: groupOf(control), element: control, madeAt };
      if (req.value !== undefined) call("update", { ...req, rows: markRows(control, scope, keys) }, options);
    });
  }
}

function keepEdit(control: Element): void {
  if (isOffRadio(control)) return;
  if (control.hasAttribute("wb-model")) sendModel(control);
  else markEdited(groupOf(control));
}
