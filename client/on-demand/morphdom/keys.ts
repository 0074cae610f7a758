// Tells morphdom which elements are the same. By itself it knows only ids, and drops the siblings after a new element.
import { isElement, ROW } from "../../core.ts";
import { childrenOf } from "../morph/children.ts";
import { areOtherControls, identify, OPAQUE } from "../morph/names.ts";

export type Keys = Map<Node, string>;

/** What tells a button or a link from its like. */
const roleOf = (element: Element) =>
  `${element.localName} ${["wb-on-click", "wb-key", "href", "name"].map((name) => element.getAttribute(name))}`;

/** Gives keys to the elements below both tops. Rows belong to their templates, and get none. */
export function keysOf(liveTop: Element, nextTop: Element): Keys {
  const keys: Keys = new Map();
  /** It grows while it is read, down to the leaves. */
  const pairs = new Map<Element, Element>();
  const focused = document.activeElement;
  const focusedRole = focused && roleOf(focused);

  function collect(top: Element): Map<string, Element> {
    const byKey = new Map<string, Element>();
    const counts = new Map<string, number>();
    function visit(parent: Element, around: string): void {
      for (let node = parent.firstChild; node; node = node.nextSibling) {
        if (!isElement(node) || node[ROW]) continue;
        // A script whose type or text was changed in place might run.
        const name = node.localName === "script" ? node.outerHTML : identify(node, around);
        const hasRole = !name && node.localName === focused?.localName && roleOf(node) === focusedRole;
        if (name || hasRole) {
          const group = name ?? `${around} like the focused`;
          const count = counts.get(group) ?? 0;
          counts.set(group, count + 1);
          byKey.set(`${count} ${group}`, node);
          if (name) keys.set(node, `${count} ${group}`);
        }
        if (!node.matches(OPAQUE)) visit(node, name && node.hasAttribute("id") ? name : around);
      }
    }
    visit(top, "");
    return byKey;
  }

  /** A field tells which wrapper is which, so that it need not move from one to another. */
  function pairUpwards(key: string, live: Element, next: Element): void {
    keys.set(live, key).set(next, key);
    pairs.set(live, next);
    const [above, nextAbove] = [live.parentNode as Element, next.parentNode as Element];
    if (above === liveTop || nextAbove === nextTop || keys.has(above) || keys.has(nextAbove)) return;
    if (above.localName === nextAbove.localName) pairUpwards(`^${key}`, above, nextAbove);
  }

  /** Pairs the elements that have no key yet, by their order among those with the same tag. */
  function pairChildren(live: Element, next: Element): void {
    if (!live.firstElementChild || !next.firstElementChild) return;
    const [before, after] = [childrenOf(live), childrenOf(next)];
    const isLike = (node: Node, other?: Node) =>
      node.nodeName === other?.nodeName && keys.get(node) === keys.get(other);
    const isInLine = after.every((node, at) => isLike(node, before[at]) && !before[at]?.[ROW]);
    const isFree = (node: Node): node is Element => isElement(node) && !node[ROW] && !keys.has(node);
    const byTag = new Map<string, Element[]>();
    for (const node of before.filter(isFree).reverse()) {
      if (!byTag.get(node.localName)?.push(node)) byTag.set(node.localName, [node]);
    }
    for (const node of after.filter(isFree)) {
      const twin = byTag.get(node.localName)?.pop();
      if (!twin) continue;
      pairs.set(twin, node);
      // Where the siblings are in line morphdom finds the same pairs, and sooner without keys.
      if (!isInLine) keys.set(twin, `#${pairs.size}`).set(node, `#${pairs.size}`);
    }
  }

  const [lives, nexts] = [collect(liveTop), collect(nextTop)];
  // The focused element has the first claim to its wrappers.
  for (const [key, live] of [...[...lives].filter(([, live]) => live === focused), ...lives]) {
    const next = nexts.get(key);
    if (next && areOtherControls(live, next)) keys.set(live, `former ${key}`);
    else if (next) pairUpwards(key, live, next);
  }
  pairChildren(liveTop, nextTop);
  for (const [live, next] of pairs) if (!live.matches(OPAQUE)) pairChildren(live, next);
  return keys;
}
