// Finds the form that was posted among those of a new rendering of its page.
import { PAGE_FIELD } from "../../../packages/protocol/frames.ts";
import { attributeOf } from "../../values/html/scan.ts";
import { readNote, typeOf } from "../render/live-form.ts";
import type { Element } from "../render/tree.ts";
import type { Posted, Typed } from "./submission.ts";

export const attributeIn = ({ tag }: Element, name: string) => (tag ? attributeOf(tag, name) : null);

/** The form whose `$form` an element has. `elements` are all those of the document. */
export function formOf(element: Element | undefined, elements: readonly Element[]): Element | undefined {
  if (!element || element.name === "form") return element;
  const id = attributeIn(element, "form");
  if (id === null) return formOf(element.parent, elements);
  return elements.find((each) => each.name === "form" && attributeIn(each, "id") === id);
}

/** What tells one form's call from another's. The id of a component's cell starts with a hash of its place. */
function callIn(field: string | null): string | undefined {
  const { tag, note } = readNote(field ?? "") ?? {};
  const read = (name: string) => tag && attributeOf(tag, name);
  const methods = read("wb-on-submit")?.replace(/(@\S{5})\S*/g, "$1");
  return note && JSON.stringify([methods, note[1], read("wb-args-submit"), read("wb-key"), read("id")]);
}

function postsTo(path: string | undefined, pageUrl: string, form: Element, controls: readonly Element[]): boolean {
  const actions = [attributeIn(form, "action") ?? "", ...controls.map((each) => attributeIn(each, "formaction"))];
  const base = `http://base${pageUrl}`;
  return actions.some((url) => url !== null && URL.canParse(url, base) && new URL(url, base).pathname === path);
}

/** Rows often post to one URL, and differ in a hidden field or in the value of their button. */
function likeness(controls: readonly Element[], typed: Typed): number {
  let score = 0;
  for (const control of controls) {
    const name = attributeIn(control, "name") ?? "";
    const texts = typed.get(name);
    const isFixed = control.name === "button" || (control.tag && /^(hidden|submit)$/.test(typeOf(control.tag)));
    if (texts) score += isFixed && texts.includes(attributeIn(control, "value") ?? "") ? 2 : 1;
  }
  return score;
}

export function findForm(elements: readonly Element[], { field, path, typed }: Posted, pageUrl: string) {
  const forms = new Map(elements.filter(({ name }) => name === "form").map((form) => [form, [] as Element[]]));
  for (const element of elements) {
    if (!/^(input|select|textarea|button)$/.test(element.name)) continue;
    forms.get(formOf(element, elements) as Element)?.push(element);
  }
  const call = field && callIn(field);
  const makesCall = (control: Element) =>
    attributeIn(control, "name") === PAGE_FIELD && callIn(attributeIn(control, "value")) === call;
  return [...forms]
    .filter(([form, controls]) => (call ? controls.some(makesCall) : postsTo(path, pageUrl, form, controls)))
    .map(([form, controls]) => ({ form, controls, score: likeness(controls, typed) }))
    .sort((a, b) => b.score - a.score)[0];
}
