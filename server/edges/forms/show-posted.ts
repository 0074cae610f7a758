// Brings the browser back to a form that it has posted by itself. A fragment in the form's action would do that too,
// but each redirect would inherit it.
import { Edits } from "./edits.ts";
import { attributeIn, findForm, formOf } from "./find-form.ts";
import type { Posted } from "./submission.ts";

export function showPosted(document: string, posted: Posted, pageUrl: string): string {
  const edits = new Edits(document);
  const form = findForm(edits.elements, posted, pageUrl)?.form;
  if (!form) return document;
  let hasFocus = false;
  // The browser goes to the first that asks, which has to be in this form.
  for (const element of edits.elements.filter((each) => attributeIn(each, "autofocus") !== null)) {
    if (formOf(element, edits.elements) === form) hasFocus = true;
    else edits.set(element, "autofocus", null);
  }
  if (!hasFocus) {
    edits.set(form, "autofocus", "");
    if (attributeIn(form, "tabindex") === null) edits.set(form, "tabindex", "-1");
  }
  return String(edits);
}
