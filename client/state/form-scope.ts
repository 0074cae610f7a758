// `$form`: what the browser knows about a form, for bindings inside it or inside an element with its id in `form`.
import { RETURNED, toFormValue } from "../../packages/protocol/form-errors.ts";
import { FORM } from "./marks.ts";
import type { Scope, Value } from "./scope.ts";

/** The scope of an element and what it holds, given the one around it. */
export function formScope(element: Element, parent: Scope): Scope {
  if (!element.matches("form,[form],[wb-attr-form]")) return parent;
  const form = document.getElementById(element.getAttribute("form") ?? "") ?? element;
  element[FORM] ??= { name: "$form", value: form[FORM]?.value ?? firstValue(form), parent, key: parent.key };
  return element[FORM];
}

/** A form that has come back refused shows its errors already, and its bindings go on from those. */
function firstValue(form: Element): Value {
  const errors = form.getAttribute(RETURNED);
  return errors ? toFormValue(Object.entries(JSON.parse(errors))) : {};
}
