// Decides which nodes of the old markup and the new are the same node.
import { isElement } from "../../core.ts";
import { attributesOf } from "./attributes.ts";
import { areOtherControls, collect, markupOf } from "./names.ts";
import { liveOf } from "./served.ts";

export interface Matcher {
  /** The old node for each new one that has one, so far. */
  readonly olds: ReadonlyMap<Node, ChildNode>;
  /** The old nodes that are spoken for. */
  readonly kept: ReadonlySet<Node>;
  /** Whether a new node is in every detail like the old one that it is matched with. */
  isUnchanged(next: Node): boolean;
  matchSiblings(before: readonly ChildNode[], after: readonly ChildNode[]): void;
}

/** An element with a name that is unique in both trees is matched wherever it went; others among their siblings. */
export function createMatcher(oldTop: Element, newTop: Element): Matcher {
  const olds = new Map<Node, ChildNode>();
  const kept = new Set<Node>();
  const names = new Map<Node, string>();
  /** For an element around a named one, that name: a field tells which wrapper is which. */
  const landmarks = new Map<Node, string>();
  const unchanged = new Set<Node>();
  const withTemplates = new Set<Node>();
  for (const template of newTop.querySelectorAll("template")) {
    for (let at: Node | null = template; at && !withTemplates.has(at); at = at.parentNode) withTemplates.add(at);
  }

  /** isEqualNode stops at the first difference, but does not look into a template. */
  const isSame = (old: Node, next: Node) =>
    old.isEqualNode(next) && (!withTemplates.has(next) || markupOf(old) === markupOf(next));
  const isUnchanged = (next: Node) => unchanged.has(next) || (olds.has(next) && isSame(olds.get(next) as Node, next));
  const kindOf = (node: Node) => names.get(node) ?? `${(node as Element).namespaceURI} ${node.nodeName}`;
  const isSameKind = (old: Node, next: Node) =>
    names.get(old) === names.get(next) &&
    old.nodeName === next.nodeName &&
    (old as Element).namespaceURI === (next as Element).namespaceURI;

  function pair(old: ChildNode, next: Node): void {
    if (!unchanged.has(next) && areOtherControls(old, next)) return;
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
    let oldNodes = before;
    let newNodes = after;

    /** Drops the nodes that have their match, and says whether there is any choice left to make. */
    function isOpen(): boolean {
      oldNodes = oldNodes.filter((node) => !kept.has(node));
      newNodes = newNodes.filter((node) => !olds.has(node));
      const [old, next] = [oldNodes[0], newNodes[0]];
      if (!old || !next) return false;
      if (oldNodes.length + newNodes.length > 2) return true;
      if (isSameKind(old, next)) pair(old, next);
      return false;
    }

    function matchBy(describe: (node: ChildNode) => unknown, onlyUnique = false): void {
      const [oldGroups, newGroups] = [oldNodes, newNodes].map((nodes) =>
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
      for (let index = Math.min(step, 0); ; index += step) {
        const [old, next] = [oldNodes.at(index), newNodes.at(index)];
        if (!old || !next || names.get(old) !== names.get(next)) return;
        if (isSame(old, next)) unchanged.add(next);
        else if (!readsSame(old, next) || !isSameKind(old, next)) return;
        pair(old, next);
      }
    }

    if (!isOpen()) return;
    const passes = [
      () => matchSameEnd(1),
      () => matchSameEnd(-1),
      () => landmarks.size > 0 && matchBy((node) => landmarks.get(node)),
      // Look-alikes, such as the zeros in a row of figures, say nothing about which is which.
      () => matchBy(markupOf, true),
      () => matchBy((node) => (isElement(node) ? [...attributesOf(node)] : undefined), true),
      () => matchBy(() => ""),
    ];
    for (const pass of passes) {
      pass();
      if (!isOpen()) return;
    }
  }

  return { olds, kept, isUnchanged, matchSiblings };
}

/** True also where text is cut into nodes differently. Text is much cheaper to get than markup, and mostly settles it. */
const readsSame = (old: Node, next: Node) => old.textContent === next.textContent && markupOf(old) === markupOf(next);

type Groups = Map<string, ChildNode[]>;

function groupBy(nodes: readonly ChildNode[], keyOf: (node: ChildNode) => string | undefined): Groups {
  const groups: Groups = new Map();
  for (const node of nodes) {
    const key = keyOf(node);
    if (key !== undefined && !groups.get(key)?.push(node)) groups.set(key, [node]);
  }
  return groups;
}
