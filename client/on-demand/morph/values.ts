import { equal } from "../../../packages/protocol/json.ts";
import { defaultValue, isCheckable, mayWrite, readValue, typingOf, writeValue } from "../../core.ts";

const markupValue = (control: Element) =>
  isCheckable(control) ? control.hasAttribute("checked") : defaultValue(control);

/**
 * A control follows the markup only where the markup's value changed, and then only if that fights no edit. Call it
 * before the control changes, and its result afterwards.
 */
export function keepValue(live: Element, old: Element, next: Element): () => void {
  const current = isCheckable(live) ? (live as HTMLInputElement).checked : readValue(live);
  const given = markupValue(next);
  const follows = typingOf(live).held === undefined && !equal(markupValue(old), given) && mayWrite(live);
  return () => {
    const value = (follows ? given : current) ?? null;
    const isGone = live instanceof HTMLSelectElement && ![...live.options].some((option) => option.value === value);
    if (isCheckable(live)) (live as HTMLInputElement).checked = !!value;
    else if (!isGone || (live as HTMLSelectElement).multiple) writeValue(live, value);
  };
}
