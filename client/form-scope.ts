// `$form`: what the browser knows about a form, for bindings inside it.
import type { JsonMap } from "../packages/protocol/json.ts";
import { FORM } from "./marks.ts";
import { settle } from "./render.ts";
import { type Scope, setValue } from "./scope.ts";

export function formScope(form: Element, parent: Scope): Scope {
  form[FORM] ??= { name: "$form", value: {}, parent, key: parent.key };
  return form[FORM];
}

export function setFormValue(form: Element, changes: JsonMap): void {
  const scope = form[FORM];
  if (scope) setValue(scope, { ...(scope.value as JsonMap), ...changes });
  settle();
}
