// Reading and writing each kind of control.

import { isChosen, toText } from "../../packages/protocol/bindings.ts";
import { gatherFields } from "../../packages/protocol/fields.ts";
import { PAGE_FIELD } from "../../packages/protocol/frames.ts";
import { equal, type Json } from "../../packages/protocol/json.ts";
import type { Value } from "../state/scope.ts";

/** Textareas, selects and custom elements have the members that are used on them too. */
export type Control = HTMLInputElement;

export const CONTROLS = "input,select,textarea,[contenteditable],[wb-model]";

export const isCheckable = (element: Element) => /^(checkbox|radio)$/.test((element as Control).type);
const isEditable = (element: Element) => !("value" in element) && element.hasAttribute("contenteditable");
export const holdsText = (element: Element) => !isCheckable(element) && !(element instanceof HTMLSelectElement);

/** Read through the prototype, since a field named "elements" would hide it. */
export const controlsOf = (form: Element): Element[] => [...Reflect.get(HTMLFormElement.prototype, "elements", form)];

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
  const { type, checked, value } = element as Control;
  if (type === "checkbox") return checked;
  if (type === "number" || type === "range") return value === "" ? null : Number(value);
  // An <li> has a `value` of 0 that nobody means.
  return element.localName === "li" ? (element.getAttribute("value") ?? undefined) : value;
}

export function writeValue(element: Element, value: Json): void {
  const control = element as Control;
  if (element instanceof HTMLSelectElement) {
    if (!element.multiple) element.value = toText(value);
    else for (const option of element.options) option.selected = isChosen("option", option.value, value);
  } else if (isCheckable(element)) {
    control.checked = isChosen(control.type, control.value, value);
  } else if (control.type !== "file") writeText(control, value);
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
  const { selectionStart, selectionEnd, value: before } = control;
  control.value = (control.localName.includes("-") ? value : text) as string;
  if (!control.matches(":defined")) {
    customElements.whenDefined(control.localName).then(({ prototype }) => {
      // Until now the value was a plain property, which would hide the element's own.
      if ("value" in prototype) delete (control as Partial<Control>).value;
      control.value = value as string;
    });
  }
  // Setting a value sends the caret to the end.
  if (selectionStart != null && selectionStart < before.length && control.matches(":focus")) {
    control.setSelectionRange(selectionStart, selectionEnd);
  }
}

/** The value that a control had in the markup. A checkbox or radio button gives a list, empty if it was off. */
export function defaultValue(element: Element): Value {
  const { defaultChecked, value } = element as Control;
  if (isCheckable(element)) return defaultChecked ? [value] : [];
  const form = document.createElement("form");
  const copy = form.appendChild(element.cloneNode(true) as Element);
  form.reset();
  return readValue(copy);
}

/** Whether the user has changed a control from its markup. */
export function isChanged(element: Element): boolean {
  // Editable content keeps no trace of its markup, so focus is the only sign of an edit.
  if (isEditable(element)) return element.matches(":focus") && !!readValue(element);
  if (isCheckable(element)) return (element as Control).checked !== (element as Control).defaultChecked;
  // A custom element has no default to compare with.
  return "form" in element && !equal(readValue(element), defaultValue(element));
}
