import { toAttribute } from "../../packages/protocol/bindings.ts";
import { parseInside } from "../base/parse.ts";
import { isCustom, isCustomField } from "../controls/custom.ts";
import { mayWrite, typingOf, willChange } from "../controls/typing.ts";
import { isCheckable } from "../controls/value.ts";
import type { Binder } from "./binder.ts";
import { bindControl } from "./control.ts";
import { setProperty } from "./properties.ts";

/** The attributes from which an input's value follows. */
const SHAPES_VALUE = /^(type|min|max|step|multiple|value|checked)$/;
const NAMESPACES: Readonly<Record<string, string>> = {
  xlink: "http://www.w3.org/1999/xlink",
  xml: "http://www.w3.org/XML/1998/namespace",
  xmlns: "http://www.w3.org/2000/xmlns/",
};

export const bindAttribute: Binder = (element, binding, scope, cleanups) => {
  const name = element instanceof SVGElement ? svgName(element, binding.name) : binding.name;
  // Once the user has touched an input, these attributes no longer move it.
  const drivesControl = () =>
    (element instanceof HTMLInputElement || isCustomField(element)) &&
    name === (isCheckable(element) ? "checked" : "value");
  const showInControl =
    /^(value|checked)$/.test(name) &&
    !element.matches("[wb-model],[wb-value]") &&
    bindControl(element, binding, scope, cleanups);

  return (value) => {
    const text = toAttribute(name, value);
    if (showInControl && drivesControl()) showInControl(name === "checked" ? text !== null : value);
    const toggled = name === "class" ? [...element.classList] : [];
    // Setting `src` again would load it again. A style that was served may have been blocked.
    if (name === "style" || element.getAttribute(name) !== text) followAttribute(element, name, text);
    if (isCustom(element)) setProperty(element, name, value);
    for (const each of name === "class" ? [...toggled, ...element.classList] : []) {
      if (element.hasAttribute(`wb-class-${each}`)) element.classList.toggle(each, toggled.includes(each));
    }
  };
};

/**
 * `applyAttribute`, for an attribute that follows the state. Some kits copy `value` and `checked` straight into the
 * control, which only the typing rules may do.
 */
export function followAttribute(element: Element, name: string, text: string | null): void {
  const typing = /^(value|checked)$/.test(name) && isCustom(element) && name in element ? typingOf(element) : undefined;
  if (typing?.held !== undefined && !mayWrite(element)) return;
  const isKept = typing && (typing.held !== undefined || typing.editedAt);
  const before = isKept && Reflect.get(element, name);
  applyAttribute(element, name, text);
  if (isKept && Reflect.get(element, name) !== before) Reflect.set(element, name, before);
}

/** Sets or removes an attribute, along with what the DOM does not do for an attribute alone. */
export function applyAttribute(element: Element, name: string, text: string | null): void {
  if (element instanceof HTMLInputElement && SHAPES_VALUE.test(name)) willChange(element);
  const namespace = element instanceof SVGElement && name.includes(":") && NAMESPACES[name.split(":")[0] as string];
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
  else if (namespace) element.setAttributeNS(namespace, name, text);
  else element.setAttribute(name, text);
}

/** The parser has lowered the case of wb-attr-viewBox. Given "viewbox" alone, it also knows how to raise it again. */
function svgName(element: Element, name: string): string {
  return parseInside(element, `<svg ${name}>`).firstElementChild?.getAttributeNames()[0] ?? name;
}
