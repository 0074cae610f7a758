import { parts } from "../base/parts.ts";
import { refreshLater, write } from "../controls/typing.ts";
import { controlsOf, defaultValue } from "../controls/value.ts";
import type { Runner } from "./runner.ts";

declare module "../base/parts.ts" {
  interface Parts {
    forms: {
      clear(form: HTMLFormElement): void;
      /** Whether its `aria-invalid` comes from a schema's verdict. */
      isMarked(control: Element): boolean;
      showVerdict(
        form: HTMLFormElement,
        fields: Readonly<Record<string, string>> | undefined,
        isSubmit: boolean,
        madeAt: number,
      ): void;
    };
  }
}

/** Control by control, where form.reset() would also wipe what the user has typed since. Bound ones show the state. */
export const resetForm: Runner<"resetForm"> = (form) => {
  for (const control of controlsOf(form)) {
    if ((control as HTMLInputElement).type === "file") (control as HTMLInputElement).value = "";
    else if (control.matches("input,select,textarea")) write(control, defaultValue(control) ?? null);
    refreshLater(control);
  }
  parts.forms?.clear(form as HTMLFormElement);
};
