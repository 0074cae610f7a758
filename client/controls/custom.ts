// What can be known about a custom element as a control. Kits agree on `value` and `checked`, and on little else.
import { toText } from "../../packages/protocol/bindings.ts";
import { isCustomTag } from "../../packages/protocol/custom-elements.ts";
import { equal, isList, type Json } from "../../packages/protocol/json.ts";

interface Custom extends Element {
  value?: Json;
  checked?: unknown;
  type?: string;
  multiple?: boolean;
  defaultValue?: Json;
}

/** A form's field of that name hides its `localName`. */
export const isCustom = (element: Element) => isCustomTag(`${element.localName}`);

const isFormAssociated = (element: Element) => !!(element.constructor as { formAssociated?: boolean }).formAssociated;

/** Whether it is a custom element that holds something which the user might change. */
export const hasOwnValue = (element: Element) =>
  isCustom(element) && ("value" in element || "checked" in element || isFormAssociated(element));

/** Options and progress bars have a value too, but no name. And a group's radio buttons are the group's to set. */
export function isCustomField(element: Element): boolean {
  if (!hasOwnValue(element)) return false;
  if (element.matches("[name],[wb-model],[wb-value]")) return true;
  return "form" in element && customType(element) !== "radio";
}

/** The `type` of the native control that it stands for. */
export function customType({ localName, type, checked, shadowRoot }: Custom): string | undefined {
  if (typeof checked === "boolean" && !type) return localName.includes("radio") ? "radio" : "checkbox";
  if (/select|radio-?group/.test(localName)) return "select";
  return type ?? (localName.includes("number") ? shadowRoot?.querySelector("input")?.type : undefined);
}

/** Some kits have null where a native control is empty. */
export function readCustom(element: Custom): Json | undefined {
  const { value, multiple } = element;
  if (multiple && !value) return [];
  return value === null && isFormAssociated(element) ? "" : value;
}

export function writeCustom(element: Custom, value: Json): void {
  let given = value;
  if (typeof element.value === "number" && typeof value !== "object") given = Number(value);
  else if (customType(element) === "select" && element.multiple) given = toChoices(value);
  else if (customType(element) === "select" && typeof value !== "object") given = toText(value);
  else if (value === null && typeof element.value === "string") given = "";
  // A value that is only a getter is left as it is.
  if (!equal(element.value, given)) Reflect.set(element, "value", given);
}

/** In an attribute, spaces separate the choices. */
function toChoices(value: Json): Json {
  if (!isList(value)) return toText(value).match(/\S+/g) ?? [];
  return value.map((item) => (typeof item === "object" ? item : toText(item)));
}

export const customDefault = (element: Custom): Json => element.defaultValue ?? element.getAttribute("value") ?? "";

/** Runs `action` at once if the element is defined, and otherwise when it is. */
export function whenDefined(element: Element, action: () => void): void {
  if (isCustom(element) && !element.matches(":defined")) customElements.whenDefined(element.localName).then(action);
  else action();
}
