import { isCustomTag } from "../../../packages/protocol/custom-elements.ts";
import { equal } from "../../../packages/protocol/json.ts";
import { defaultValue, isCheckable, mayWrite, readValue, typingOf, writeValue } from "../../core.ts";

function markupValue(markup: Element, live: Element) {
  // A custom element in markup is not upgraded, so only the live one knows what kind it is.
  if (!isCustomTag(live.localName)) return isCheckable(markup) ? markup.hasAttribute("checked") : defaultValue(markup);
  return isCheckable(live) ? markup.hasAttribute("checked") : markup.getAttribute("value");
}

/**
 * A control follows the markup only where the markup's value changed, and then only if that fights no edit. Call it
 * before the control changes, and its result afterwards.
 */
export function keepValue(live: Element, old: Element, next: Element): () => void {
  const current = isCheckable(live) ? (live as HTMLInputElement).checked : readValue(live);
  const given = markupValue(next, live);
  const follows = typingOf(live).held === undefined && !equal(markupValue(old, live), given) && mayWrite(live);
  return () => {
    const value = (follows ? given : current) ?? null;
    const isGone = live instanceof HTMLSelectElement && ![...live.options].some((option) => option.value === value);
    if (isCheckable(live)) (live as HTMLInputElement).checked = !!value;
    else if (!isGone || (live as HTMLSelectElement).multiple) writeValue(live, value);
  };
}
