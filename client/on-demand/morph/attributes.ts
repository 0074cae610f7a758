import { setAttribute } from "../../core.ts";

type Attributes = Map<string, string>;

/** Each element's attributes as the server last gave them. */
const served = new WeakMap<Element, Attributes>();

/** The same for the content of editable elements. */
export const servedContent = new WeakMap<Element, string>();

const attributesOf = (element: Element): Attributes =>
  new Map([...element.attributes].map(({ name, value }) => [name, value]));
const classesOf = (text = "") => text.split(/\s+/).filter(Boolean);

export function remember(element: Element, asServed = element): void {
  served.set(element, attributesOf(asServed));
  if (element.hasAttribute("contenteditable")) servedContent.set(element, asServed.innerHTML);
}

/** Each element comes with a copy of itself as it was served. */
export function rememberAll(pairs: readonly (readonly [Element, Element])[]): void {
  for (const [element, copy] of pairs) if (!served.has(element)) remember(element, copy);
}

/**
 * Applies only what the server changed since its last markup. So what the user, the browser, a binding or a script
 * did to an attribute stays: an open <details>, a widget's class, aria-busy.
 */
export function morphAttributes(from: Element, to: Element): void {
  const before = served.get(from) ?? attributesOf(from);
  const after = attributesOf(to);
  served.set(from, after);
  for (const name of new Set([...before.keys(), ...after.keys()])) {
    const [old, next] = [before.get(name), after.get(name)];
    if (old === next || name === "wb-rows" || to.hasAttribute(`wb-attr-${name.toLowerCase()}`)) continue;
    if (name === "class" && next !== from.getAttribute(name)) {
      const unbound = (text?: string) => classesOf(text).filter((each) => !to.hasAttribute(`wb-class-${each}`));
      from.classList.remove(...unbound(old).filter((each) => !classesOf(next).includes(each)));
      from.classList.add(...unbound(next).filter((each) => !classesOf(old).includes(each)));
    } else if (next !== undefined && !from.hasAttribute(name)) {
      // The node keeps its namespace, as xlink:href needs, and any name that only the parser accepts.
      from.setAttributeNode(to.getAttributeNode(name)?.cloneNode() as Attr);
    } else setAttribute(from, name, next ?? null);
  }
}
