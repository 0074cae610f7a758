import { refreshLater, write } from "../controls/typing.ts";
import { controlsOf, defaultValue } from "../controls/value.ts";
import { clearErrors } from "../forms/errors.ts";
import type { Runner } from "./runner.ts";

/** Control by control, where form.reset() would also wipe what the user has typed since. Bound ones show the state. */
export const resetForm: Runner<"resetForm"> = (form) => {
  for (const control of controlsOf(form)) {
    if ((control as HTMLInputElement).type === "file") (control as HTMLInputElement).value = "";
    else if (control.matches("input,select,textarea")) write(control, defaultValue(control) ?? null);
    refreshLater(control);
  }
  clearErrors(form as HTMLFormElement);
};
