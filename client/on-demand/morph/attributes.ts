import { ROW_COUNT } from "../../../packages/protocol/bindings.ts";
import { trusted } from "../../core.ts";

type Attributes = Map<string, string>;

/** Not from `attributes`, which a form's field of that name would hide. */
export const attributesOf = (element: Element): Attributes =>
  new Map(element.getAttributeNames().map((name) => [name, element.getAttribute(name) ?? ""]));
const classesOf = (text = "") => text.split(/\s+/).filter(Boolean);

/**
 * Applies only what the server changed since its last markup. So what the user, the browser, a binding or a script
 * did to an attribute stays: an open <details>, a widget's class, aria-busy.
 */
export function morphAttributes(from: Element, served: Element, to: Element): void {
  const names = to.getAttributeNames();
  const isKept = (name: string) => served.getAttribute(name) === to.getAttribute(name);
  if (names.length === served.getAttributeNames().length && names.every(isKept)) return;
  const [before, after] = [attributesOf(served), attributesOf(to)];
  for (const name of new Set([...before.keys(), ...after.keys()])) {
    const [old, next] = [before.get(name), after.get(name)];
    if (old === next || name === ROW_COUNT || to.hasAttribute(`wb-attr-${name.toLowerCase()}`)) continue;
    if (name === "class" && next !== from.getAttribute(name)) {
      const unbound = (text?: string) => classesOf(text).filter((each) => !to.hasAttribute(`wb-class-${each}`));
      from.classList.remove(...unbound(old).filter((each) => !classesOf(next).includes(each)));
      from.classList.add(...unbound(next).filter((each) => !classesOf(old).includes(each)));
      if (next === undefined && !from.classList.length) from.removeAttribute(name);
    } else if (next === undefined) removeAttribute(from, name);
    else if (next !== from.getAttribute(name)) copyAttribute(from, to.getAttributeNode(name) as Attr);
  }
}

function removeAttribute(element: Element, name: string): void {
  // Without its attribute, a modal dialog is hidden but still keeps the rest of the page inert.
  if (name === "open" && element instanceof HTMLDialogElement) element.close();
  element.removeAttribute(name);
}

declare const trustedTypes: { getAttributeType(tag: string, attribute: string): string | null } | undefined;

function copyAttribute(element: Element, attribute: Attr): void {
  const { name, value } = attribute;
  const type = typeof trustedTypes === "object" && trustedTypes.getAttributeType(element.localName, name);
  if (type) element.setAttribute(name, trusted(value, type.replace("Trusted", "") as Parameters<typeof trusted>[1]));
  else if (element.hasAttribute(name)) element.setAttribute(name, value);
  // The node keeps its namespace, as xlink:href needs, and any name that only the parser accepts.
  else element.setAttributeNode(attribute.cloneNode() as Attr);
}
