import { isElement, ROW } from "../../core.ts";

/** Elements whose children morphing leaves to someone else. */
export const OPAQUE = "[wb-ignore],[wb-text],[wb-html],[contenteditable]:is([wb-model],[wb-value]),template,textarea";

/**
 * Tells morphdom which elements are the same in both trees. Without a key it matches by position, and would throw
 * away a control with its text, or a widget, as soon as a sibling appears before it.
 */
export function assignKeys(from: Element, to: Element): Map<Node, string> {
  const keys = new Map<Node, string>();
  const fromByKey = collect(from, keys, "from");
  const toByKey = collect(to, keys, "to");

  // The ancestors of the focused control are paired as well, so that it need not move.
  const { activeElement } = document;
  let [old, next] = [activeElement, activeElement && toByKey.get(keys.get(activeElement) ?? "")];
  while (old && next) {
    [old, next] = [old.parentElement, next.parentElement];
    if (!old || !next || old === from || next === to || old.localName !== next.localName) break;
    if (keys.has(old) || keys.has(next)) continue;
    const key = `focus${fromByKey.size + keys.size}`;
    keys.set(old, key).set(next, key);
  }
  return keys;
}

function collect(top: Element, keys: Map<Node, string>, side: string): Map<string, Element> {
  const byKey = new Map<string, Element>();
  const counts = new Map<string, number>();
  function visit(parent: Element, around: string): void {
    for (const node of parent.childNodes) {
      if (!isElement(node)) continue;
      // A row gets a key that matches nothing, so that no new markup is morphed into it.
      const name = node[ROW] ? `row ${side}` : identify(node, around);
      let key = around;
      if (name) {
        counts.set(name, (counts.get(name) ?? 0) + 1);
        key = `${name} ${counts.get(name)}`;
        keys.set(node, key);
        byKey.set(key, node);
      }
      if (!node[ROW] && !node.matches(OPAQUE)) visit(node, node.hasAttribute("id") ? key : around);
    }
  }
  visit(top, "");
  return byKey;
}

/** `around` is the key of the nearest ancestor with an id: same-named controls in different rows are not confused. */
function identify(element: Element, around: string): string | undefined {
  const values = (...names: string[]) => `${element.localName} ${names.map((name) => element.getAttribute(name))}`;
  if (element.localName === "template") {
    const { content } = element as HTMLTemplateElement;
    const inner = [...(content ?? element).childNodes].map((node) => (node as Element).outerHTML ?? node.nodeValue);
    return around + values("wb-each", "wb-if", "wb-by") + inner;
  }
  if (element.hasAttribute("id")) return values("id");
  if (element.matches("[type=radio],[type=checkbox]")) return around + values("type", "name", "wb-model", "value");
  if (element.matches("input,select,textarea,details,dialog,[contenteditable],[wb-ignore],[wb-hook],[wb-html]")) {
    return around + values("name", "wb-key", "wb-model", "wb-value", "wb-hook", "wb-html");
  }
  return undefined;
}
