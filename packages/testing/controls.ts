// What controls hold. It is kept in the tree, as attributes and text, so selectors such as :checked see it.
import { defaultTreeAdapter } from "parse5";
import { gatherFields } from "../protocol/fields.ts";
import { PAGE_FIELD } from "../protocol/frames.ts";
import type { Json } from "../protocol/json.ts";
import { attributeOf, closest, type Element, has, lineOf, query, rawTextOf, setAttribute, textOf } from "./tree.ts";

/** Text, whether a box is on, or the values of the chosen options. */
export type Held = string | boolean | readonly string[];

export function typeOf(element: Element): string {
  const { tagName } = element;
  if (tagName !== "input" && tagName !== "button") return tagName;
  return attributeOf(element, "type")?.toLowerCase() ?? (tagName === "input" ? "text" : "submit");
}

export const isCheckable = (element: Element) => /^(checkbox|radio)$/.test(typeOf(element));
export const isButton = (element: Element) => /^(submit|image|reset|button)$/.test(typeOf(element));
export const isSubmitter = (element: Element) => /^(submit|image)$/.test(typeOf(element));
const isControl = ({ tagName }: Element) => /^(input|select|textarea|button)$/.test(tagName);
export const optionValue = (option: Element) => attributeOf(option, "value") ?? textOf(option);

export function takesText(element: Element): boolean {
  if (element.tagName !== "input") return element.tagName === "textarea" || has(element, "contenteditable");
  return !isCheckable(element) && !isButton(element) && !/^(file|hidden)$/.test(typeOf(element));
}

export function isDisabled(element: Element): boolean {
  if (!isControl(element)) return false;
  const line = lineOf(element);
  const disables = (each: Element, at: number) =>
    has(each, "disabled") && (at === 0 || (each.tagName === "fieldset" && line[at - 1]?.tagName !== "legend"));
  return line.some(disables);
}

export function heldBy(element: Element): Held {
  if (isCheckable(element)) return has(element, "checked");
  if (element.tagName === "input") return attributeOf(element, "value") ?? "";
  if (element.tagName !== "select") return rawTextOf(element);
  const chosen = query(element, "option[selected]");
  if (has(element, "multiple")) return chosen.map(optionValue);
  const shown = chosen.at(-1) ?? query(element, "option:not([disabled])")[0];
  return shown ? [optionValue(shown)] : [];
}

export function hold(element: Element, held: Held): void {
  if (typeof held === "boolean") setAttribute(element, "checked", held ? "" : undefined);
  else if (typeof held !== "string") {
    for (const option of query(element, "option")) {
      setAttribute(option, "selected", held.includes(optionValue(option)) ? "" : undefined);
    }
  } else if (element.tagName === "input") setAttribute(element, "value", held);
  else {
    element.childNodes = [];
    defaultTreeAdapter.insertText(element, held);
  }
}

/** An element's `req.value`. */
export function readValue(element: Element, submitter?: Element): Json | undefined {
  const type = typeOf(element);
  if (type === "form") return gatherFields(controlsOf(element).flatMap((each) => entriesOf(each, submitter)));
  if (type === "radio") return attributeOf(element, "value") ?? "on";
  if (isButton(element)) return attributeOf(element, "value") ?? "";
  if (!isControl(element) && !takesText(element)) return attributeOf(element, "value");
  const held = heldBy(element);
  if (type === "select" && !has(element, "multiple")) return (held as string[])[0] ?? "";
  return type === "number" || type === "range" ? (held === "" ? null : Number(held)) : held;
}

function entriesOf(control: Element, submitter: Element | undefined): [string, string][] {
  const name = attributeOf(control, "name");
  if (!name || name === PAGE_FIELD || isDisabled(control) || typeOf(control) === "file") return [];
  if (isButton(control)) return control === submitter ? [[name, attributeOf(control, "value") ?? ""]] : [];
  const held = heldBy(control);
  if (typeof held === "boolean") return held ? [[name, attributeOf(control, "value") ?? "on"]] : [];
  return [held].flat().map((value) => [name, value]);
}

const everywhere = (element: Element, selector: string) => query(lineOf(element).at(-1) as Element, selector);
const byId = (near: Element, id: string) => everywhere(near, "[id]").find((it) => attributeOf(it, "id") === id);

export function formOf(control: Element): Element | undefined {
  const id = attributeOf(control, "form");
  return id === undefined ? closest(control, "form") : byId(control, id);
}

export const controlsOf = (form: Element): Element[] =>
  everywhere(form, "input,select,textarea,button").filter((control) => formOf(control) === form);

/** The radio buttons of which only one can be on. */
export function groupOf(radio: Element): Element[] {
  const by = has(radio, "wb-model") && !has(radio, "name") ? "wb-model" : "name";
  const isPeer = (other: Element) =>
    has(radio, by) && attributeOf(other, by) === attributeOf(radio, by) && formOf(other) === formOf(radio);
  return everywhere(radio, "input[type=radio]").filter((other) => other === radio || isPeer(other));
}

/** The control that a label is for. Any other element stands for itself. */
export function controlFor(element: Element): Element {
  const label = isControl(element) ? undefined : closest(element, "label");
  if (!label) return element;
  const id = attributeOf(label, "for");
  return (id === undefined ? query(label, "input:not([type=hidden]),select,textarea")[0] : byId(label, id)) ?? element;
}

/** Whether `required` keeps its form from being submitted. */
export function isMissing(control: Element): boolean {
  if (!has(control, "required") || isDisabled(control) || has(control, "readonly")) return false;
  if (typeOf(control) === "radio") return !groupOf(control).some(heldBy);
  return typeOf(control) !== "file" && ![heldBy(control)].flat().some(Boolean);
}
