import { mayWrite, refreshLater, typingOf, write } from "../controls/typing.ts";
import { controlsOf, defaultValue, isField } from "../controls/value.ts";
import { clearErrors } from "../forms/errors.ts";
import type { Runner } from "./runner.ts";

function resetField(field: Element & { formResetCallback?(): void }): void {
  if (mayWrite(field)) typingOf(field).editedAt = 0;
  if ("value" in field || "checked" in field) write(field, defaultValue(field) ?? null);
  // A form-associated element need not show its value to anyone but its form.
  else if (mayWrite(field)) field.formResetCallback?.();
}

/** Control by control, where form.reset() would also wipe what the user has typed since. Bound ones show the state. */
export const resetForm: Runner<"resetForm"> = (form) => {
  for (const control of controlsOf(form)) {
    if ((control as HTMLInputElement).type === "file") (control as HTMLInputElement).value = "";
    else if (isField(control)) resetField(control);
    refreshLater(control);
  }
  clearErrors(form as HTMLFormElement);
};
