import { toAttribute } from "../../packages/protocol/bindings.ts";
import { parseInside } from "../parse.ts";
import type { Binder } from "./binder.ts";
import { bindControl } from "./control.ts";

export const bindAttribute: Binder = (element, binding, scope, cleanups) => {
  const name = element instanceof SVGElement ? svgName(element, binding.name) : binding.name;
  // Once the user has touched an input, these attributes no longer move it.
  const drivesControl =
    element instanceof HTMLInputElement &&
    name === (/^(checkbox|radio)$/.test(element.type) ? "checked" : "value") &&
    !element.matches("[wb-model],[wb-value]");
  const showInControl = drivesControl && bindControl(element, binding, scope, cleanups);

  return (value) => {
    const text = toAttribute(name, value);
    if (showInControl) showInControl(name === "checked" ? text !== null : value);
    const toggled = name === "class" ? [...element.classList] : [];
    setAttribute(element, name, text);
    for (const each of name === "class" ? [...toggled, ...element.classList] : []) {
      if (element.hasAttribute(`wb-class-${each}`)) element.classList.toggle(each, toggled.includes(each));
    }
  };
};

export function setAttribute(element: Element, name: string, text: string | null): void {
  if (text === null) element.removeAttribute(name);
  // Setting `src` again would load it again.
  else if (element.getAttribute(name) !== text) element.setAttribute(name, text);
}

const svgNames = new Map<string, string>();

/** The parser has lowered the case of wb-attr-viewBox. Given "viewbox" alone, it also knows how to raise it again. */
function svgName(element: Element, name: string): string {
  if (!svgNames.has(name)) {
    svgNames.set(name, parseInside(element, `<svg ${name}>`).firstElementChild?.getAttributeNames()[0] ?? name);
  }
  return svgNames.get(name) as string;
}
