import type { JsonMap } from "../../packages/protocol/json.ts";
import { settle } from "../bindings/settle.ts";
import { FORM } from "../state/marks.ts";
import { setValue } from "../state/scope.ts";

/** Changes `$form` in the form, and in the elements that name it in their `form` attribute. */
export function setFormValue(form: Element, changes: JsonMap): void {
  const value = { ...(form[FORM]?.value as JsonMap), ...changes };
  const id = form.getAttribute("id");
  const outside = id ? document.querySelectorAll(`[form="${CSS.escape(id)}"]`) : [];
  for (const { [FORM]: scope } of [form, ...outside]) if (scope) setValue(scope, value);
  settle();
}
