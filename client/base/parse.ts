import { trusted } from "./trusted.ts";

/** Nothing in this document loads, runs or upgrades. */
export const inert = document.createElement("template").content.ownerDocument;

/** Parses markup as `parent` would, so that a lone <tr> or <circle> comes out right. Returns a stand-in for the parent. */
export function parseInside(parent: Element, markup: string): Element {
  const standIn = inert.createElementNS(parent.namespaceURI, parent.localName);
  standIn.innerHTML = trusted(markup);
  return standIn;
}

/** A tree's nodes in document order, and those of a copy of it. */
export type Snapshot = readonly [live: readonly Node[], copies: readonly Node[]];

const flatten = (node: Node): Node[] => [node, ...[...node.childNodes].flatMap(flatten)];

export const snapshot = (top: Node): Snapshot => [flatten(top), flatten(inert.importNode(top, true))];
