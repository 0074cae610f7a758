// Shows the news that a field missed while the user was typing in it, once they have left it.
import { hasOwnValue } from "../controls/custom.ts";
import { refreshLater, typingOf } from "../controls/typing.ts";
import { settle } from "./settle.ts";

const PRESS_POLL_MS = 50;

function catchUp(control: Element): void {
  // A field also loses focus with its window, and the user will be back.
  if (!typingOf(control).missed || control.contains(document.activeElement)) return;
  // The press that took the focus may end in a click that sends the text.
  if (document.querySelector(":active")) setTimeout(catchUp, PRESS_POLL_MS, control);
  else {
    refreshLater(control);
    settle();
  }
}

export function catchUpOnLeaving(): void {
  document.addEventListener(
    "focusout",
    ({ target }) => {
      // The control may be a custom element around the field that had the focus.
      for (let each = target as Element | null; each; each = each.parentElement) {
        if (each === target || hasOwnValue(each)) setTimeout(catchUp, 0, each);
      }
    },
    true,
  );
}
