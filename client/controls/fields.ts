// Which controls hold what a user has written, and how that reads as plain text.
import { toText } from "../../packages/protocol/bindings.ts";
import { CONTROLS, controlsOf, holdsText, isField, readValue, typeOf } from "./value.ts";

/** The user can change what it holds. */
export const takesInput = (element: Element) =>
  (isField(element) || element.matches(CONTROLS)) && !/^(hidden|submit|button|reset|image)$/.test(typeOf(element));

/** Also those that a browser would not submit, such as editable content with a `wb-model`. */
export const fieldsOf = (form: Element): Element[] =>
  [...new Set([...controlsOf(form), ...form.querySelectorAll(CONTROLS)])].filter(takesInput);

/** It takes typing, unlike a switch, a list, a slider or a file. */
export const isText = (element: Element) =>
  takesInput(element) && holdsText(element) && !/^(file|range|color)$/.test(typeOf(element));

/** Its text is neither stored nor shown anywhere else. A password that the user has chosen to see is a text field. */
export const isSecret = (field: Element) =>
  typeOf(field) === "password" || /-password|one-time-code|cc-/.test(`${field.getAttribute("autocomplete")}`);

/** For the user to copy, with a line for each field that has text. */
export const textOf = (fields: readonly Element[]): string =>
  fields
    .filter((field) => isText(field) && !isSecret(field))
    .map((field) => toText(readValue(field)))
    .filter(Boolean)
    .join("\n");
