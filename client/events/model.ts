// wb-model, from the control to the state.
import { isChosen, toText } from "../../packages/protocol/bindings.ts";
import { equal, isList, type Json } from "../../packages/protocol/json.ts";
import { parsePath, type Step } from "../../packages/protocol/path.ts";
import { markEdited, typingOf } from "../controls/typing.ts";
import { type Control, holdsText, isChanged, isCheckable, readValue } from "../controls/value.ts";
import { scopeOf } from "../marks.ts";
import { guard } from "../report.ts";
import { stepsTo, type Value } from "../scope.ts";
import { call } from "../session.ts";
import { pace } from "./pace.ts";

const pathOf = (control: Element) => parsePath(control.getAttribute("wb-model") ?? "");
const stepsOf = (control: Element): Step[] => stepsTo(scopeOf(control), pathOf(control).keys);
const allModels = () => [...document.querySelectorAll("[wb-model]")];

/** The controls that change together with this one: its radio group, or the checkboxes that share its path. */
export function groupOf(control: Element): Element[] {
  if (!isCheckable(control)) return [control];
  const { type, name, form } = control as Control;
  const model = control.getAttribute("wb-model");
  const isPeer = (other: Control) =>
    model
      ? other.getAttribute("wb-model") === model && equal(stepsOf(other), stepsOf(control))
      : other === control || (type === "radio" && name && other.name === name && other.form === form);
  return [...document.querySelectorAll<Control>(`input[type=${type}]`)].filter(isPeer);
}

function modelValue(control: Element): Value {
  const { held } = typingOf(control);
  const boxes = groupOf(control) as Control[];
  // Before the state has arrived, several checkboxes on one path can only mean a list.
  if ((control as Control).type === "checkbox" && (held === undefined ? boxes.length > 1 : isList(held))) {
    const list = isList(held) ? held : [];
    const kept = list.filter((item) => !boxes.some((box) => box.value === toText(item) && !box.checked));
    const added = boxes.filter((box) => box.checked && !isChosen("checkbox", box.value, kept));
    return [...kept, ...added.map((box) => asKindOf(list[0], box.value))];
  }
  const value = readValue(control);
  if (pathOf(control).negated) return !value;
  if (holdsText(control)) return value;
  return isList(value)
    ? value.map((item) => asKindOf(isList(held) ? held[0] : held, item))
    : asKindOf(held, value ?? null);
}

/** An option's value is always text. Where the state holds a number or a boolean, it stays one. */
function asKindOf(held: Value, value: Json): Json {
  if (typeof held === "number" && value === `${Number(value)}`) return Number(value);
  return typeof held === "boolean" && (value === "true" || value === "false") ? value === "true" : value;
}

const isOffRadio = (control: Element) => (control as Control).type === "radio" && !(control as Control).checked;

export function hasUnsentValue(control: Element): boolean {
  const { pending, editedAt, held } = typingOf(control);
  const isOnItsWay = pending > 0 || editedAt === Number.POSITIVE_INFINITY;
  return !isOnItsWay && !isOffRadio(control) && toText(modelValue(control)) !== toText(held);
}

export function sendModel(control: Element): void {
  guard("bad_binding", "wb-model", control, () => {
    const steps = stepsOf(control);
    const where = steps.every((step) => typeof step === "string") ? { key: steps.join(".") } : { path: steps };
    const req = { ...where, value: modelValue(control) };
    const controls = groupOf(control);
    markEdited(controls);
    const send = () => call("update", req, { controls, element: control });
    if (!pace(control, "model", controls, send)) send();
  });
}

/** Sends what the user typed before the script ran. */
export function sendEarlyEdits(): void {
  for (const control of document.querySelectorAll("input,select,textarea")) {
    if (!isChanged(control) || isOffRadio(control)) continue;
    if (control.hasAttribute("wb-model")) sendModel(control);
    else markEdited(groupOf(control));
  }
}

/** Sends everything that the user has typed to a new instance. */
export function sendAllEdits(): void {
  for (const control of allModels()) if (typingOf(control).editedAt && !isOffRadio(control)) sendModel(control);
}
