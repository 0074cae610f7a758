import { equal } from "../../../packages/protocol/json.ts";
import { CONTROLS, carried, isCheckable, nameOfControl, readValue, writeValue } from "../../core.ts";

/** Puts back what the user had typed before a reload, as if they had typed it again. */
export function retype(): void {
  const controls = [...document.querySelectorAll<HTMLInputElement>(CONTROLS)];
  for (const [name, place, value, focused] of carried.typed ?? []) {
    const control = controls.filter((each) => nameOfControl(each) === name)[place];
    if (!control) continue;
    if (focused) control.focus();
    if (equal(isCheckable(control) ? control.checked : readValue(control), value)) continue;
    if (isCheckable(control)) control.checked = !!value;
    else writeValue(control, value);
    control.dispatchEvent(new Event("input", { bubbles: true }));
  }
  carried.typed = undefined;
}
