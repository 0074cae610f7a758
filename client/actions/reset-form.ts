import { refreshLater, write } from "../controls/typing.ts";
import { defaultValue } from "../controls/value.ts";
import { parts } from "../parts.ts";
import type { Runner } from "./runner.ts";

/** Control by control, where form.reset() would also wipe what the user has typed since. Bound ones show the state. */
export const resetForm: Runner<"resetForm"> = (form) => {
  // Read through the prototype, since a field named "elements" would hide it.
  const controls = Reflect.get(HTMLFormElement.prototype, "elements", form);
  for (const control of controls) {
    if (control.matches("[type=file]")) (control as HTMLInputElement).value = "";
    else if (control.matches("input,select,textarea")) write(control, defaultValue(control) ?? null);
    refreshLater(control);
  }
  parts.forms?.clear(form as HTMLFormElement);
};
