// Reading and writing each kind of control.

import { isChosen, toText } from "../../packages/protocol/bindings.ts";
import { gatherFields } from "../../packages/protocol/fields.ts";
import { PAGE_FIELD } from "../../packages/protocol/frames.ts";
import { equal, type Json } from "../../packages/protocol/json.ts";
import type { Value } from "../state/scope.ts";
import { customDefault, customType, isCustom, isCustomField, readCustom, whenDefined, writeCustom } from "./custom.ts";

/** Textareas, selects and custom elements have the members that are used on them too. */
export type Control = HTMLInputElement;

export const CONTROLS = "input,select,textarea,[contenteditable],[wb-model]";

/** Whether it holds a value that a form would send or reset, be it native or a custom element. */
export const isField = (element: Element) => element.matches("input,select,textarea") || isCustomField(element);

/** Everything on the page that the user can edit. */
export const allControls = () =>
  [...document.querySelectorAll<Control>("*")].filter((each) => each.matches(CONTROLS) || isCustomField(each));

/** The `type` of a native control, or of the one that a custom element stands for. */
export const typeOf = (element: Element) => (isCustom(element) ? customType(element) : (element as Control).type) ?? "";

export const isCheckable = (element: Element) => /^(checkbox|radio)$/.test(typeOf(element));
const isEditable = (element: Element) => !("value" in element) && element.hasAttribute("contenteditable");
export const holdsText = (element: Element) => !/^(checkbox$|radio$|select)/.test(typeOf(element));

/** A custom element need not be form-associated: it may add its value on the form's "formdata" event. */
export function formOf(control: Element): HTMLFormElement | null {
  if (!isCustom(control)) return (control as Control).form ?? null;
  const id = control.getAttribute("form");
  const form = id ? document.getElementById(id) : control.closest("form");
  return form instanceof HTMLFormElement ? form : null;
}

/** A form's native controls and its custom fields, in the order of the document. */
export function controlsOf(form: Element): Element[] {
  // Read through the prototypes, since a field of the same name would hide a member.
  const listed = [...Reflect.get(HTMLFormElement.prototype, "elements", form)].filter((each) => !isCustom(each));
  const near = [...Element.prototype.querySelectorAll.call(form, "*"), ...document.querySelectorAll("[form]")];
  const custom = new Set(near.filter((each) => isCustomField(each) && formOf(each) === form));
  if (custom.size === 0) return listed;
  return [...listed, ...custom].sort((a, b) =>
    a.compareDocumentPosition(b) & Node.DOCUMENT_POSITION_FOLLOWING ? -1 : 1,
  );
}

export function readValue(element: Element, submitter?: HTMLElement | null): Value {
  if (element instanceof HTMLFormElement) {
    const entries = [...new FormData(element, submitter)];
    return gatherFields(
      entries.filter((entry): entry is [string, string] => typeof entry[1] === "string" && entry[0] !== PAGE_FIELD),
    );
  }
  if (element instanceof HTMLSelectElement && element.multiple) {
    return [...element.selectedOptions].map((option) => option.value);
  }
  // Browsers prop an empty last line open with a <br> of their own.
  // biome-ignore lint/performance/useDomNodeTextContent: only innerText has the line breaks that the user typed
  if (isEditable(element)) return (element as HTMLElement).innerText.replace(/\n$/, "");
  const type = typeOf(element);
  if (type === "checkbox") return (element as Control).checked;
  const value = isCustom(element) ? readCustom(element) : (element as Control).value;
  if (type === "number" || type === "range") return toText(value) === "" ? null : Number(value);
  // An <li> has a `value` of 0 that nobody means.
  return element.localName === "li" ? (element.getAttribute("value") ?? undefined) : value;
}

/** What `writeValue` takes to make a control as it is now. */
export function heldBy(control: Element): Json {
  const { checked, value } = control as Control;
  return isCheckable(control) ? (checked ? [value ?? "on"] : []) : (readValue(control) ?? null);
}

export function writeValue(element: Element, value: Json): void {
  const control = element as Control;
  // Only its definition tells what kind of control a custom element is.
  if (isEditable(element)) writeText(control, value);
  else
    whenDefined(element, () => {
      if (element instanceof HTMLSelectElement) {
        if (!element.multiple) element.value = toText(value);
        else for (const option of element.options) option.selected = isChosen("option", option.value, value);
      } else if (isCheckable(element)) {
        control.checked = isChosen(typeOf(control), control.value ?? "on", value);
      } else if (isCustom(element) && !holdsText(element)) writeCustom(element, value);
      else if (control.type !== "file") writeText(control, value);
    });
}

function writeText(control: Control, value: Json): void {
  const text = toText(value);
  // Compared by meaning, so that "1." or "1e" in a number field is left as the user has it.
  const current = readValue(control);
  if (equal(current, value) || toText(current) === text) return;
  if (isEditable(control)) {
    // biome-ignore lint/performance/useDomNodeTextContent: only innerText turns line breaks into <br>
    control.innerText = text;
    if (control.matches(":focus")) getSelection()?.setPosition(control, control.childNodes.length);
    return;
  }
  const restoreCaret = noteCaret(control);
  if (isCustom(control)) {
    writeCustom(control, value);
    // Kits that are built on Lit show a new value only when this promise resolves.
    Promise.resolve((control as { updateComplete?: unknown }).updateComplete).then(restoreCaret);
  } else {
    control.value = text;
    restoreCaret();
  }
}

/** Setting a value sends the caret to the end. The result puts it back. */
function noteCaret(control: Element): () => void {
  const focused = control.matches(":focus-within") && (control.shadowRoot?.activeElement ?? document.activeElement);
  const { selectionStart, selectionEnd, value } = (focused || {}) as Control;
  return () => {
    if (selectionStart != null && selectionStart < value.length) {
      (focused as Control).setSelectionRange(selectionStart, selectionEnd);
    }
  };
}

/** The value that a control had in the markup. A checkbox or radio button gives a list, empty if it was off. */
export function defaultValue(element: Element): Value {
  const { defaultChecked, value } = element as Control;
  if (isCheckable(element)) return (defaultChecked ?? element.hasAttribute("checked")) ? [value ?? "on"] : [];
  if (isCustom(element)) return customDefault(element);
  const form = document.createElement("form");
  const copy = form.appendChild(element.cloneNode(true) as Element);
  // A field that is named "reset" hides the method.
  HTMLFormElement.prototype.reset.call(form);
  return readValue(copy);
}

/** Whether the user has changed a control from its markup. */
export function isChanged(element: Element): boolean {
  const control = element as Control;
  // Editable content keeps no trace of its markup, so focus is the only sign of an edit.
  if (isEditable(element)) return element.matches(":focus") && !!readValue(element);
  // A custom element may change its value of itself as it starts, so only text that has the focus counts.
  if (isCustom(element)) {
    const isTyped = element.matches(":focus-within") && holdsText(element) && typeof control.value === "string";
    return isTyped && control.value !== toText(customDefault(element));
  }
  if (isCheckable(element)) return control.checked !== control.defaultChecked;
  return (
    "form" in element && control.value !== control.defaultValue && !equal(readValue(element), defaultValue(element))
  );
}
