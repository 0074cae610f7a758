// Decides which nodes of the old markup and the new are the same node.
import { isElement } from "../../core.ts";
import { attributesOf } from "./attributes.ts";
import { liveOf } from "./served.ts";

/** Elements whose children morphing leaves to someone else. */
export const OPAQUE = "[wb-ignore],[wb-text],[wb-html],[contenteditable]:is([wb-model],[wb-value]),template";

export const markupOf = (node: Node) => (isElement(node) ? node.outerHTML : node.nodeValue);

export interface Matcher {
  /** The old node for each new one that has one, so far. */
  readonly olds: ReadonlyMap<Node, ChildNode>;
  /** The old nodes that are spoken for. */
  readonly kept: ReadonlySet<Node>;
  matchSiblings(before: readonly ChildNode[], after: readonly ChildNode[]): void;
}

/** An element with a name that is unique in both trees is matched wherever it went; others among their siblings. */
export function createMatcher(oldTop: Element, newTop: Element): Matcher {
  const olds = new Map<Node, ChildNode>();
  const kept = new Set<Node>();
  const names = new Map<Node, string>();
  /** For an element around a named one, that name: a field tells which wrapper is which. */
  const landmarks = new Map<Node, string>();

  function pair(old: ChildNode, next: Node): void {
    olds.set(next, old);
    kept.add(old);
  }

  const [oldByName, newByName] = [collect(oldTop, names), collect(newTop, names)];
  for (const [name, old] of oldByName) {
    const next = newByName.get(name);
    if (!old || !next) continue;
    pair(old, next);
    const hasFocus = liveOf(old) === document.activeElement;
    for (const named of [old, next]) {
      for (let at = named.parentNode; at && (hasFocus || !landmarks.has(at)); at = at.parentNode) {
        landmarks.set(at, name);
      }
    }
  }

  function matchSiblings(before: readonly ChildNode[], after: readonly ChildNode[]): void {
    const unmatched = () =>
      [before.filter((node) => !kept.has(node)), after.filter((node) => !olds.has(node))] as const;
    const kindOf = (node: Node) => names.get(node) ?? `${(node as Element).namespaceURI} ${node.nodeName}`;

    function matchBy(describe: (node: ChildNode) => unknown, onlyUnique = false): void {
      const [oldGroups, newGroups] = unmatched().map((nodes) =>
        groupBy(nodes, (node) => {
          const description = describe(node);
          return description === undefined ? undefined : `${kindOf(node)} ${description}`;
        }),
      ) as [Groups, Groups];
      for (const [description, nexts] of newGroups) {
        const candidates = oldGroups.get(description) ?? [];
        if (onlyUnique && candidates.length + nexts.length > 2) continue;
        for (const [index, old] of candidates.slice(0, nexts.length).entries()) pair(old, nexts[index] as Node);
      }
    }

    function matchSameEnd(step: 1 | -1): void {
      const [oldNodes, newNodes] = unmatched();
      for (let index = Math.min(step, 0); ; index += step) {
        const [old, next] = [oldNodes.at(index), newNodes.at(index)];
        if (!old || !next || kindOf(old) !== kindOf(next) || markupOf(old) !== markupOf(next)) return;
        pair(old, next);
      }
    }

    matchSameEnd(1);
    matchSameEnd(-1);
    matchBy((node) => landmarks.get(node));
    // Look-alikes, such as the zeros in a row of figures, say nothing about which is which.
    matchBy(markupOf, true);
    matchBy((node) => (isElement(node) ? [...attributesOf(node)] : undefined), true);
    matchBy(() => "");
  }

  return { olds, kept, matchSiblings };
}

type Groups = Map<string, ChildNode[]>;

function groupBy(nodes: readonly ChildNode[], keyOf: (node: ChildNode) => string | undefined): Groups {
  const groups: Groups = new Map();
  for (const node of nodes) {
    const key = keyOf(node);
    if (key !== undefined && !groups.get(key)?.push(node)) groups.set(key, [node]);
  }
  return groups;
}

/** Fills in `names`, and gives the element for each name, or null where several share it. */
function collect(top: Element, names: Map<Node, string>): Map<string, Element | null> {
  const byName = new Map<string, Element | null>();
  function visit(parent: Element, around: string): void {
    for (const node of parent.childNodes) {
      if (!isElement(node)) continue;
      const name = identify(node, around);
      if (name) {
        names.set(node, name);
        byName.set(name, byName.has(name) ? null : node);
      }
      if (!node.matches(OPAQUE)) visit(node, name && node.hasAttribute("id") ? name : around);
    }
  }
  visit(top, "");
  return byName;
}

/** `around` is the name of the nearest ancestor with an id: same-named controls in different rows are not confused. */
function identify(element: Element, around: string): string | undefined {
  const values = (...names: string[]) => `${element.localName} ${names.map((name) => element.getAttribute(name))}`;
  if (element.localName === "template") {
    const { content } = element as HTMLTemplateElement;
    return around + values("wb-each", "wb-if", "wb-by") + [...(content ?? element).childNodes].map(markupOf);
  }
  if (element.hasAttribute("id")) return values("id");
  if (element.matches("[type=radio],[type=checkbox]")) return around + values("type", "name", "wb-model", "value");
  if (element.matches("iframe,video,audio")) return around + values("src");
  if (element.matches("input,select,textarea,details,dialog,[contenteditable],[wb-ignore],[wb-hook],[wb-html]")) {
    return around + values("name", "wb-key", "wb-model", "wb-value", "wb-hook", "wb-html");
  }
  return undefined;
}
