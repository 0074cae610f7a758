// Shows a schema's errors in a form: as `$form.errors`, and as aria-invalid.
import { toSteps } from "../../packages/protocol/fields.ts";
import { belongs, toFormValue } from "../../packages/protocol/form-errors.ts";
import { now, typingOf } from "../controls/typing.ts";
import { controlsOf, formOf } from "../controls/value.ts";
import { setFormValue } from "./form-value.ts";

interface Standing {
  /** The server's last message for each field, by path. "" is the form as a whole. */
  fields: Readonly<Record<string, string>>;
  /** A submit has failed, so every error shows. */
  wasSubmitted: boolean;
  /** Only edits after this count as touching a field. */
  cleanAt: number;
  /** The controls that were marked invalid here. */
  marked: Element[];
}

const ITEM = ":is(input,select,textarea):not([type=checkbox],[type=radio],[type=file],[multiple],:disabled)";

const standings = new WeakMap<Element, Standing>();

function pathOf(control: Element): string {
  const [name, form] = [control.getAttribute("name"), formOf(control)];
  const steps = toSteps(name ?? "").filter(Boolean);
  // Typed fields that share a name are the items of its list. Boxes and multi-selects give only those that are chosen.
  const isItem = (each: Element) => each.getAttribute("name") === name && each.matches(ITEM);
  const items = form && steps.length > 0 && isItem(control) ? controlsOf(form).filter(isItem) : [];
  return [...steps, ...(items.length > 1 ? [items.indexOf(control)] : [])].join(".");
}
const fieldsOf = (form: HTMLFormElement) =>
  controlsOf(form).filter((control) => pathOf(control) && !control.matches("fieldset,output,button"));

/** Takes the server's answer to one of the form's calls. `fields` is absent when the call succeeded. */
export function showVerdict(
  form: HTMLFormElement,
  fields: Standing["fields"] | undefined,
  isSubmit: boolean,
  madeAt: number,
): void {
  const standing = standings.get(form) ?? { fields: {}, wasSubmitted: false, cleanAt: 0, marked: [] };
  standings.set(form, standing);
  standing.fields = fields ?? {};
  const editedSince = fieldsOf(form).filter((control) => typingOf(control).editedAt > madeAt);
  for (const control of editedSince) if (!isCheckedWhileTyping(form, control)) forget(standing, control);
  if (isSubmit) standing.wasSubmitted = !!fields;
  if (isSubmit && !fields) standing.cleanAt = madeAt;
  show(form, standing);
  if (!isSubmit || editedSince.length > 0) return;
  // A hidden or disabled control takes no focus.
  for (const control of standing.marked) {
    (control as HTMLElement).focus();
    if (control.matches(":focus-within")) return;
  }
}

/** The events of a control outside its form do not reach the form. */
const isCheckedWhileTyping = (form: Element, control: Element) => control.closest("form[wb-on-input]") === form;

function forget(standing: Standing, control: Element): void {
  const name = pathOf(control);
  standing.fields = Object.fromEntries(Object.entries(standing.fields).filter(([path]) => !belongs(path, name)));
}

function show(form: HTMLFormElement, standing: Standing): void {
  const controls = fieldsOf(form);
  const touched = controls.filter((control) => typingOf(control).editedAt > standing.cleanAt).map(pathOf);
  const shown = Object.entries(standing.fields).filter(
    ([path]) => standing.wasSubmitted || touched.some((name) => belongs(path, name)),
  );

  for (const control of standing.marked) control.removeAttribute("aria-invalid");
  standing.marked = controls.filter((control) => shown.some(([path]) => belongs(path, pathOf(control))));
  for (const control of standing.marked) control.setAttribute("aria-invalid", "true");

  setFormValue(form, toFormValue(shown));
}

/** A form that is checked only on submit would go on showing the error of a field that the user is mending. */
export function forgetError(control: Element): void {
  const form = formOf(control);
  const standing = form && !isCheckedWhileTyping(form, control) && standings.get(form);
  if (!standing) return;
  forget(standing, control);
  show(form, standing);
}

document.addEventListener("reset", ({ target }) => clearErrors(target as HTMLFormElement));

export function clearErrors(form: HTMLFormElement): void {
  showVerdict(form, undefined, true, now());
}

export function isMarked(control: Element): boolean {
  const form = formOf(control);
  return !!form && !!standings.get(form)?.marked.includes(control);
}
