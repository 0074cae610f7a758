// Shows a schema's errors in a form: as `$form.errors`, and as aria-invalid.
import { toSteps } from "../../packages/protocol/fields.ts";
import { isMap, type Json, own, putOwn } from "../../packages/protocol/json.ts";
import { controlsOf, now, setFormValue, typingOf } from "../core.ts";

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

const standings = new WeakMap<Element, Standing>();

const pathOf = (control: Element) =>
  toSteps(control.getAttribute("name") ?? "")
    .filter(Boolean)
    .join(".");
const fieldsOf = (form: HTMLFormElement) =>
  controlsOf(form).filter((control) => pathOf(control) && !control.matches("fieldset,output,button"));
/** An error about "tags.0" belongs to the control "tags[]", and one about "address" to "address[city]" too. */
const belongs = (path: string, name: string) => `${path}.`.startsWith(`${name}.`) || name.startsWith(`${path}.`);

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
  if (!isCheckedWhileTyping(form)) for (const control of editedSince) forget(standing, control);
  if (isSubmit) standing.wasSubmitted = !!fields;
  if (isSubmit && !fields) standing.cleanAt = madeAt;
  show(form, standing);
  if (!isSubmit || editedSince.length > 0) return;
  // A hidden or disabled control takes no focus.
  for (const control of standing.marked) {
    (control as HTMLElement).focus();
    if (control.matches(":focus")) return;
  }
}

const isCheckedWhileTyping = (form: Element) => form.matches("[wb-on-input]");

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

  const errors: Record<string, Json> = {};
  for (const [path, message] of shown) {
    // An item of a repeated field has no control of its own, so its error is the field's.
    const name = controls.map(pathOf).find((each) => path.startsWith(`${each}.`));
    if (path) place(errors, (name ?? path).split("."), message);
  }
  setFormValue(form, { errors, error: shown.find(([path]) => !path)?.[1] ?? null });
}

/** The first message for a place stays. */
function place(tree: Record<string, Json>, [key = "", ...rest]: readonly string[], message: string): void {
  if (own(tree, key) === undefined) putOwn(tree, key, rest.length > 0 ? {} : message);
  const branch = own(tree, key);
  if (rest.length > 0 && isMap(branch)) place(branch as Record<string, Json>, rest, message);
}

// A form that is checked only on submit would go on showing the error of a field that the user is mending.
document.addEventListener("input", ({ target }) => {
  const { form } = target as HTMLInputElement;
  const standing = form && !isCheckedWhileTyping(form) && standings.get(form);
  if (!standing) return;
  forget(standing, target as Element);
  show(form, standing);
});

document.addEventListener("reset", ({ target }) => clear(target as HTMLFormElement));

export function clear(form: HTMLFormElement): void {
  showVerdict(form, undefined, true, now());
}
