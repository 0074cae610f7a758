// `$form`: what the browser knows about a form, for bindings inside it or inside an element with its id in `form`.
import { FORM } from "./marks.ts";
import type { Scope } from "./scope.ts";

/** The scope of an element and what it holds, given the one around it. */
export function formScope(element: Element, parent: Scope): Scope {
  if (!element.matches("form,[form],[wb-attr-form]")) return parent;
  const value = document.getElementById(element.getAttribute("form") ?? "")?.[FORM]?.value ?? {};
  element[FORM] ??= { name: "$form", value, parent, key: parent.key };
  return element[FORM];
}
