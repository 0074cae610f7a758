// Names the elements that hold a state of their own, so that they are found again wherever they go.
import { identityOf, staysSame } from "../../../packages/protocol/same-element.ts";
import { isElement } from "../../core.ts";

/** Elements whose children morphing leaves to someone else. */
export const OPAQUE = "[wb-ignore],[wb-text],[wb-html],[contenteditable]:is([wb-model],[wb-value]),template";

const CHECKABLE = "[type=radio],[type=checkbox]";
const MEDIA = "iframe,video,audio";
const STATEFUL = "input,select,textarea,details,dialog,[contenteditable],[wb-ignore],[wb-hook],[wb-html]";
const NAMED = `template,[id],${CHECKABLE},${MEDIA},${STATEFUL}`;

export const markupOf = (node: Node) => (isElement(node) ? node.outerHTML : node.nodeValue);

/** Fills in `names`, and gives the element for each name, or null where several share it. */
export function collect(top: Element, names: Map<Node, string>): Map<string, Element | null> {
  const byName = new Map<string, Element | null>();
  // The browser finds the few that matter far sooner than a walk over all the nodes would.
  const named = top.querySelectorAll(NAMED);
  const hidden = new Set<Element>();
  for (const opaque of named.length > 0 ? top.querySelectorAll(OPAQUE) : []) {
    if (opaque.firstElementChild) for (const element of opaque.querySelectorAll(NAMED)) hidden.add(element);
  }
  for (let index = 0; index < named.length; index++) {
    const element = named[index] as Element;
    if (hidden.has(element)) continue;
    const needsAround = element.localName === "template" || !element.hasAttribute("id");
    const around = needsAround && (element.parentNode as Element).closest("[id]");
    const name = identify(element, (around && names.get(around)) || "") as string;
    names.set(element, name);
    byName.set(name, byName.has(name) ? null : element);
  }
  return byName;
}

/** `around` is the name of the nearest ancestor with an id: same-named controls in different rows are not confused. */
export function identify(element: Element, around: string): string | undefined {
  const values = (...names: string[]) => `${element.localName} ${names.map((name) => element.getAttribute(name))}`;
  if (element.localName === "template") {
    const { content } = element as HTMLTemplateElement;
    return around + values("wb-each", "wb-if", "wb-by") + [...(content ?? element).childNodes].map(markupOf);
  }
  const hasId = element.hasAttribute("id");
  if (!hasId && element.matches(MEDIA)) return around + values("src");
  if (!hasId && !element.matches(STATEFUL) && !isControl(element)) return undefined;
  const { names, kind } = identityOf(element.localName, attributesOf(element));
  if (hasId) return `${element.localName} ${names[0]}`;
  const bindings = element.matches(CHECKABLE) ? values() : values("wb-key", "wb-value", "wb-hook", "wb-html");
  return `${around}${bindings} ${names} ${kind}`;
}

const attributesOf = (element: Element) => (name: string) => element.getAttribute(name);

const isControl = (element: Element) =>
  /^(input|select|textarea)$|-/.test(element.localName) &&
  identityOf(element.localName, attributesOf(element)).isControl;

/** True for two controls that share a name and still are not the same. An id is to markup what a key is to a row. */
export const areOtherControls = (old: Node, next: Node) =>
  isElement(old) &&
  isElement(next) &&
  (isControl(old) || isControl(next)) &&
  !staysSame(old.localName, attributesOf(old), attributesOf(next), old.hasAttribute("id") ? "top" : undefined);
