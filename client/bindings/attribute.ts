import { toAttribute } from "../../packages/protocol/bindings.ts";
import { parseInside } from "../base/parse.ts";
import { isCheckable } from "../controls/value.ts";
import type { Binder } from "./binder.ts";
import { bindControl } from "./control.ts";

export const bindAttribute: Binder = (element, binding, scope, cleanups) => {
  const name = element instanceof SVGElement ? svgName(element, binding.name) : binding.name;
  // Once the user has touched an input, these attributes no longer move it.
  const drivesControl =
    element instanceof HTMLInputElement &&
    name === (isCheckable(element) ? "checked" : "value") &&
    !element.matches("[wb-model],[wb-value]");
  const showInControl = drivesControl && bindControl(element, binding, scope, cleanups);

  return (value) => {
    const text = toAttribute(name, value);
    if (showInControl) showInControl(name === "checked" ? text !== null : value);
    const toggled = name === "class" ? [...element.classList] : [];
    // Setting `src` again would load it again. A style that was served may have been blocked.
    if (name === "style" || element.getAttribute(name) !== text) applyAttribute(element, name, text);
    for (const each of name === "class" ? [...toggled, ...element.classList] : []) {
      if (element.hasAttribute(`wb-class-${each}`)) element.classList.toggle(each, toggled.includes(each));
    }
  };
};

/** Sets or removes an attribute, along with what the DOM does not do for an attribute alone. */
export function applyAttribute(element: Element, name: string, text: string | null): void {
  // Without its attribute, a modal dialog is hidden but still keeps the rest of the page inert.
  if (name === "open" && text === null && element instanceof HTMLDialogElement) element.close();
  // These attributes are only defaults, which count for nothing once the user has chosen.
  if (name === (element.matches("video,audio") ? "muted" : element.localName === "option" && "selected")) {
    Object.assign(element, { [name]: text !== null });
  }
  // Chromium removes a style that was set through its object only once the attribute has been read.
  if (text === null) element.toggleAttribute(name, false);
  // A Content-Security-Policy may forbid the attribute, but not the object.
  else if (name === "style") (element as HTMLElement).style.cssText = text;
  else element.setAttribute(name, text);
}

/** The parser has lowered the case of wb-attr-viewBox. Given "viewbox" alone, it also knows how to raise it again. */
function svgName(element: Element, name: string): string {
  return parseInside(element, `<svg ${name}>`).firstElementChild?.getAttributeNames()[0] ?? name;
}
