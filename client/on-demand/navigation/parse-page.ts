// Builds from a page's text the tree that loading it would build, with nothing in it loaded or run.
import { withStandIns } from "../../../packages/protocol/view.ts";
import { trusted } from "../../core.ts";

export const SHADOW_TEMPLATE = "template[shadowrootmode=open i],template[shadowrootmode=closed i]";

const restore = (text: string) => text.replace(/(<\/?)noframes wb-(noscript)/gi, "$1$2");

/** `root` and the content of every template below it. */
export function treesOf(root: ParentNode): ParentNode[] {
  const templates = [...root.querySelectorAll("template")];
  return [root, ...templates.flatMap(({ content }) => (content ? treesOf(content) : []))];
}

/** Gives the elements their name back, and mends what only looked like a tag, as in a script or an attribute. */
function restoreNoscript(node: Node): void {
  if (node instanceof CharacterData && node.data.includes("noframes wb-")) node.data = restore(node.data);
  for (const child of [...node.childNodes]) restoreNoscript(child);
  if (!(node instanceof Element)) return;
  const inside = node instanceof HTMLTemplateElement ? node.content : node.shadowRoot;
  if (inside) restoreNoscript(inside);
  const attributes = node.getAttributeNames().map((name) => node.getAttributeNode(name) as Attr);
  for (const each of attributes) if (each.value.includes("noframes wb-")) each.value = restore(each.value);
  if (!node.matches("noframes[wb-noscript]")) return;
  const noscript = node.ownerDocument.createElement("noscript");
  for (const each of attributes.slice(1)) noscript.setAttributeNode(node.removeAttributeNode(each));
  noscript.append(...node.childNodes);
  node.replaceWith(noscript);
}

function parseWith(parse: (markup: string) => Document, text: string): Document {
  // These parsers have scripting off, and would make elements of a noscript's content. That of noframes stays text.
  const markup = text.replace(/(<\/?)(noscript)(?=[\s/>])/gi, "$1noframes wb-$2");
  const page = parse(trusted(markup));
  if (markup !== text) restoreNoscript(page);
  return page;
}

/** Declarative shadow roots stay templates, so that even closed ones can be looked into. */
export const parsePage = (text: string) =>
  parseWith((markup) => new DOMParser().parseFromString(markup, "text/html"), text);

/** Throws in a browser that cannot attach them. */
export const parseWithShadowRoots = (text: string) =>
  parseWith((markup) => Document.parseHTMLUnsafe(markup), withStandIns(text));
