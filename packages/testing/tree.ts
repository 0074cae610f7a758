// Reading parse5's tree, and finding elements in it.
import { is, type Options, selectAll } from "css-select";
import { type DefaultTreeAdapterMap, defaultTreeAdapter, serializeOuter } from "parse5";

export type Node = DefaultTreeAdapterMap["node"];
export type Element = DefaultTreeAdapterMap["element"];

export const isElement = (node: Node | null): node is Element => !!node && "tagName" in node;
export const childrenOf = (node: Node): Node[] => ("childNodes" in node ? node.childNodes : []);
const parentOf = (node: Node) => ("parentNode" in node ? node.parentNode : null);

export const attributeOf = ({ attrs }: Element, name: string) =>
  attrs.find((each) => each.name.toLowerCase() === name.toLowerCase())?.value;
export const has = (element: Element, name: string) => attributeOf(element, name) !== undefined;

export function setAttribute(element: Element, name: string, value: string | undefined): void {
  element.attrs = element.attrs.filter((each) => each.name !== name);
  if (value !== undefined) element.attrs.push({ name, value });
}

export function rawTextOf(node: Node): string {
  if (defaultTreeAdapter.isTextNode(node)) return node.value;
  return isElement(node) && /^(script|style)$/.test(node.tagName) ? "" : childrenOf(node).map(rawTextOf).join("");
}

export const textOf = (node: Node) => rawTextOf(node).replace(/\s+/g, " ").trim();

/** The element, and then those around it. */
export function lineOf(element: Element): Element[] {
  return isElement(element.parentNode) ? [element, ...lineOf(element.parentNode)] : [element];
}

/** For errors. */
export function excerptOf(element: Element, length = 120): string {
  const html = serializeOuter(element).replace(/\s+/g, " ");
  return html.length > length ? `${html.slice(0, length)}…` : html;
}

const OPTIONS: Options<Node, Element> = {
  // A selector means what it does in querySelector: its ancestors may be outside the element that is searched.
  relativeSelector: false,
  cacheResults: false,
  adapter: {
    isTag: isElement,
    getAttributeValue: attributeOf,
    hasAttrib: has,
    getChildren: childrenOf,
    getName: ({ tagName }) => tagName.toLowerCase(),
    getParent: parentOf,
    getSiblings: (node) => childrenOf(parentOf(node) ?? node),
    getText: rawTextOf,
    removeSubsets: (nodes) => nodes,
  },
};

export const query = (within: Node, selector: string): Element[] => selectAll<Node, Element>(selector, within, OPTIONS);
export const matches = (element: Element, selector: string) => is<Node, Element>(element, selector, OPTIONS);
export const closest = (element: Element, selector: string): Element | undefined =>
  lineOf(element).find((each) => matches(each, selector));
