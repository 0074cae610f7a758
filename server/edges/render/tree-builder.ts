// What parse5 calls to build the tree. It also notes where the tree departs from the markup as written.
import { html, type Token } from "parse5";
import type { OpenTag } from "../../values/html/scan.ts";
import { Element, type Node } from "./tree.ts";

/** The parser opens these again after a tag that ended them early. */
export const FORMATTING = new Set("a b big code em font i nobr s small strike strong tt u".split(" "));
const HEADING = /^h[1-6]$/;

export class TreeBuilder {
  readonly root = new Element("#document");
  /** The index of the token that is being read, and its name if it is an end tag. */
  index = 0;
  closing: string | undefined;
  /** The start tag that is being read. parse5 hands its `attributes` back, which tells its element from implied ones. */
  opening: { tag: OpenTag | undefined; markup: string; attributes: Token.Attribute[] } | undefined;
  /** The element that the start tag made, and the one that the end tag ended. */
  opened: Element | undefined;
  closed: Element | undefined;
  /** How often the parser has moved or copied a node, or has set itself up to. */
  tangles = 0;
  inRawText = false;
  readonly #originals = new Map<Token.Attribute[], Element>();

  createDocument(): Element {
    return this.root;
  }

  createElement(name: string, namespace: html.NS, attributes: Token.Attribute[]): Element {
    const element = new Element(name, namespace, attributes);
    element.tanglesBefore = this.tangles;
    element.end = this.index + 1;
    const original = FORMATTING.has(name) ? this.#originals.get(attributes) : undefined;
    if (original) {
      Object.assign(element, { tag: original.tag, startTag: original.startTag });
      original.isTangled = true;
      this.tangles++;
    } else if (attributes === this.opening?.attributes) {
      element.tag = this.opening.tag;
      element.startTag = this.opening.markup;
      this.opened = element;
      if (FORMATTING.has(name)) this.#originals.set(attributes, element);
    }
    return element;
  }

  onItemPush(element: Element): void {
    element.isOpen = true;
    // </br> opens and ends a <br>.
    element.isEmpty = element.name === "br";
  }

  onItemPop(element: Element): void {
    const { closing } = this;
    element.isOpen = false;
    element.end = Math.max(this.index, element.end);
    element.hasEndTag =
      closing !== undefined &&
      this.closed === undefined &&
      (closing === element.name ||
        closing === element.name.toLowerCase() ||
        (HEADING.test(closing) && HEADING.test(element.name)));
    if (element.hasEndTag) this.closed = element;
    else if (element.isHtml && (FORMATTING.has(element.name) || element.name === "form")) this.tangles++;
    // Nothing that happens in a template's content reaches past its tags.
    const isSealed = element.name === "template" && element.isHtml;
    if (this.tangles > element.tanglesBefore && !isSealed) element.isTangled = true;
  }

  appendChild(parent: Element, node: Node): void {
    parent.children.push(this.#adopt(parent, node));
  }

  insertBefore(parent: Element, node: Node, table: Element): void {
    parent.children.splice(parent.children.lastIndexOf(table), 0, this.#adopt(parent, node));
    if (node instanceof Element) node.isFostered = true;
    this.tangles++;
  }

  #adopt(parent: Element, node: Node): Node {
    node.parent = parent;
    if (node instanceof Element) {
      node.templates = parent.templates + +(parent.name === "template");
      node.isFostered = parent.isFostered;
      node.isTangled ||= parent.isFostered;
    }
    return node;
  }

  detachNode(node: Node): void {
    node.parent?.children.splice(node.parent.children.indexOf(node), 1);
    node.parent = undefined;
    this.tangles++;
  }

  insertText(parent: Element, markup: string): void {
    parent.children.push({ markup, isText: !this.inRawText, parent });
  }

  insertTextBefore(parent: Element, markup: string, table: Element): void {
    this.insertBefore(parent, { markup, isText: true, parent }, table);
  }

  createCommentNode(markup: string): Node {
    return { markup, isText: false, parent: undefined };
  }

  /** A second <html> or <body> gives its attributes to the first. Written again, it does so again. */
  adoptAttributes(element: Element): void {
    this.appendChild(element, this.createCommentNode(this.opening?.markup ?? ""));
    this.tangles++;
  }

  setDocumentMode(root: Element, mode: html.DOCUMENT_MODE): void {
    root.isQuirky = mode === html.DOCUMENT_MODE.QUIRKS;
  }

  getDocumentMode(root: Element): html.DOCUMENT_MODE {
    return root.isQuirky ? html.DOCUMENT_MODE.QUIRKS : html.DOCUMENT_MODE.NO_QUIRKS;
  }

  // A template holds its content itself, and the doctype is kept as a comment.
  createDocumentFragment(): void {}
  setTemplateContent(): void {}
  setDocumentType(): void {}

  getTemplateContent(template: Element): Element {
    return template;
  }

  getFirstChild(element: Element): Node | undefined {
    return element.children[0];
  }

  getParentNode(node: Node): Element | undefined {
    return node.parent;
  }

  getAttrList(element: Element): Token.Attribute[] {
    return element.attributes;
  }

  getTagName(element: Element): string {
    return element.name;
  }

  getNamespaceURI(element: Element): html.NS {
    return element.namespace;
  }
}
