import { equal } from "../../packages/protocol/json.ts";
import { typingOf } from "../controls/typing.ts";
import { CONTROLS, isCheckable, readValue, writeValue } from "../controls/value.ts";
import { carried, nameOfControl } from "./reload.ts";

/** Puts back what the user had typed before a reload, as if they had typed it again. */
export function retype(): void {
  const controls = [...document.querySelectorAll<HTMLInputElement>(CONTROLS)];
  // This part takes a moment to load, and what the user has typed meanwhile is newer.
  const editedSince = new Set(controls.filter((control) => typingOf(control).editedAt));
  for (const [name, place, value, focused] of carried.typed ?? []) {
    const control = controls.filter((each) => nameOfControl(each) === name)[place];
    if (!control || editedSince.has(control)) continue;
    if (focused) control.focus();
    if (equal(isCheckable(control) ? control.checked : readValue(control), value)) continue;
    if (isCheckable(control)) control.checked = !!value;
    else writeValue(control, value);
    control.dispatchEvent(new Event("input", { bubbles: true }));
    // A checkbox counts as edited by its click, which is not repeated. Unmarked, it would be lost at the next reload.
    typingOf(control).editedAt ||= 1;
  }
  carried.typed = undefined;
}
