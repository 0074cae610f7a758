// dom.morph: decides whether the markup stands for the target or for its content.
import { isElement, parseInside } from "../../core.ts";
import { keepFocus } from "./focus.ts";
import { morphLive } from "./live.ts";

export function morphTarget(target: Element, markup: string): void {
  const whole = asItself(target, markup);
  const restoreFocus = keepFocus();
  if (!whole) morphLive(target, asContent(target, markup), true);
  else if (whole.localName === target.localName) morphLive(target, whole, false);
  else target.replaceWith(whole);
  restoreFocus();
}

/** Nobody means to put an element inside one with the same id. */
function asItself(target: Element, markup: string): Element | undefined {
  const id = target.getAttribute("id");
  if (!id || !target.parentElement) return undefined;
  const [only, ...others] = [...parseInside(target.parentElement, markup).childNodes].filter(
    (node) => isElement(node) || (node instanceof Text && node.data.trim()),
  );
  return isElement(only) && only.getAttribute("id") === id && others.length === 0 ? only : undefined;
}

/** A copy of the target around the markup, so that its own attributes come out unchanged. */
function asContent(target: Element, markup: string): Element {
  const parsed = parseInside(target, markup);
  const copy = parsed.ownerDocument.importNode(target, false);
  while (parsed.firstChild) copy.appendChild(parsed.firstChild);
  return copy;
}
