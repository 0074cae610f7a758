// The tree that a browser builds from markup. Each element keeps its start tag as it was written.
import { decodeHTML } from "entities/decode";
import { html, type Token } from "parse5";
import { DROPS_FIRST_NEWLINE, type OpenTag } from "../../values/html/scan.ts";
import { escapeText } from "../../values/markup.ts";

/** Text or a comment. */
export interface Leaf {
  readonly markup: string;
  /** Text in which tags and entities count, unlike that of a script. */
  readonly isText: boolean;
  parent: Element | undefined;
}

export type Node = Element | Leaf;

export class Element {
  readonly name: string;
  readonly namespace: html.NS;
  /** Only those that steer the parser. */
  readonly attributes: Token.Attribute[];
  /** Undefined where the parser implied the element. */
  tag: OpenTag | undefined;
  startTag: string;
  parent: Element | undefined;
  /** For a template, its content. */
  readonly children: Node[] = [];
  /** The index of the token that ended it, which is its end tag if it has one. */
  end = 0;
  hasEndTag = false;
  /** It takes no content: it is void, or closed by "/>" in SVG. */
  isEmpty = true;
  isOpen = false;
  /** The parser moved or copied nodes in or around it, so its content is not simply what lies between its tags. */
  isTangled = false;
  /** It was written in a table and put before it. */
  isFostered = false;
  /** How many tangles the parser had met when it began. */
  tanglesBefore = 0;
  /** How many templates it is in. */
  templates = 0;
  /** On a template of rows: a start tag that has to be written before it. */
  wrapper = "";
  /** On the root: an old doctype, or none, lets a table stand in a paragraph. */
  isQuirky = false;

  constructor(name: string, namespace = html.NS.HTML, attributes: Token.Attribute[] = []) {
    this.name = name;
    this.namespace = namespace;
    this.attributes = attributes;
    this.startTag = `<${name}>`;
  }

  get isHtml(): boolean {
    return this.namespace === html.NS.HTML;
  }
}

/** Where markup is to stand. */
export interface Place {
  /** The elements around it, outermost first. */
  readonly ancestors: readonly { readonly name: string; readonly attributes: readonly Token.Attribute[] }[];
  readonly isQuirky: boolean;
}

const placeOf = (...names: string[]): Place => ({
  ancestors: names.map((name) => ({ name, attributes: [] })),
  isQuirky: false,
});
export const IN_BODY = placeOf("html", "body");
/** Where any element may stand, a lone <tr> too. */
export const IN_TEMPLATE = placeOf("html", "body", "template");

export function placeInside(element: Element): Place {
  const ancestors = [];
  let node = element;
  for (; node.parent; node = node.parent)
    ancestors.push({ name: node.name.toLowerCase(), attributes: node.attributes });
  return { ancestors: ancestors.reverse(), isQuirky: node.isQuirky };
}

/** Markup with every start and end tag spelt out, and nothing that the parser ignored. */
export function serialize(nodes: readonly Node[]): string {
  let markup = "";
  for (const node of nodes) {
    if (node instanceof Element) {
      const content = serialize(node.children);
      const spare = node.isHtml && DROPS_FIRST_NEWLINE.has(node.name) && content[0] === "\n" ? "\n" : "";
      markup += node.isEmpty ? node.startTag : `${node.startTag}${spare}${content}</${node.name}>`;
    } else markup += node.isText ? sealText(node.markup) : node.markup;
  }
  return markup;
}

/** Text that cannot join what follows it into a tag or an entity. */
function sealText(text: string): string {
  return text.replaceAll("<", "&lt;").replace(/&[#\w]*$/, (tail) => escapeText(decodeHTML(tail)));
}
