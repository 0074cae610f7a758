// Gives an element the children that the server changed, around whatever other code has put there or taken away.
import { isElement, moveAfter, ROW, rowsToLeave, withRows } from "../../core.ts";

export interface Child {
  readonly node: ChildNode;
  /** Its place among these siblings in the old markup, if it was one of them. */
  readonly was: number | undefined;
  readonly isChanged: boolean;
}

/** The usual case: each is where it was, in the markup and in the page, and nothing else is there. */
export function areInPlace(parent: Element, children: readonly Child[]): boolean {
  let expected = parent.firstChild;
  for (const [index, { node, was }] of children.entries()) {
    if (was !== index || node !== expected) return false;
    expected = node.nextSibling;
  }
  return !expected;
}

/** They go after `start`, if there is one. */
export function placeChildren(parent: Element, children: readonly Child[], start?: ChildNode): void {
  const kept = children.filter(({ was }) => was !== undefined);
  const inOrder = kept.every(({ was = 0 }, at) => was >= (kept[at - 1]?.was ?? 0));
  const still = inOrder ? undefined : nodesToLeave(parent, kept);
  let last = start;
  for (const { node, was, isChanged } of children) {
    // What a script took out stays out until the server has something new to say about it.
    const isDue = node.parentNode ? was === undefined || (still && !still.has(node)) : isChanged;
    const endOf = (before: ChildNode) =>
      (before !== start && withRows(before).findLast((each) => each.parentNode === parent)) || before;
    if (isDue && last) moveAfter(endOf(last), withRows(node));
    else if (isDue && parent.firstChild !== node) {
      const anchor = parent.insertBefore(new Text(), parent.firstChild);
      moveAfter(anchor, withRows(node));
      anchor.remove();
    }
    if (node.parentNode === parent) last = node;
  }
}

/** Moving a node can cost it its focus, its scroll position or its frame, so white space moves instead. */
function nodesToLeave(parent: Element, kept: readonly Child[]): Set<Node | undefined> {
  const places = new Map([...parent.childNodes].map((node, index) => [node, index]));
  const rows = kept
    .filter(({ node }) => places.has(node) && (isElement(node) || node.nodeValue?.trim()))
    .map(({ node }) => ({ nodes: [node], index: places.get(node) ?? 0 }));
  return new Set([...rowsToLeave(rows, ({ nodes }) => nodes)].map((row) => row.nodes[0]));
}

/**
 * Removes what other code put in the place of served nodes that are now out of date, so that the page does not show
 * both. `served` are the nodes of the old markup, in order, and `outdated` those that the server changed or dropped.
 */
export function dropStandIns(
  parent: Element,
  served: readonly ChildNode[],
  outdated: ReadonlySet<Node>,
  isForeign: (node: Node) => boolean,
  start?: ChildNode,
): void {
  let last = start;
  for (const node of served) {
    if (node.parentNode === parent) last = node;
    if (node.parentNode || !outdated.has(node)) continue;
    for (let at = last ? last.nextSibling : parent.firstChild; at && (at[ROW] || isForeign(at)); ) {
      const standIn = at;
      at = at.nextSibling;
      if (!standIn[ROW]) standIn.replaceWith();
    }
  }
}
