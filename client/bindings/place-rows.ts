import { isElement, PEERS, ROW, ROWS } from "../state/marks.ts";
import { unbindTree } from "./bind.ts";
import { rowsToLeave } from "./rows-to-leave.ts";

/** Nodes that move together: a row of a template, or what a view shows in one place. */
export interface Placed {
  readonly nodes: ChildNode[];
  /** Where it was placed last. */
  index: number;
  /** Its one node, or what holds its nodes, until they are first placed. */
  fresh?: Node | undefined;
}

/** A node, and after it the rows that it has if it is a template. */
export function withRows(node: ChildNode): ChildNode[] {
  return [node, ...(node[ROWS]?.() ?? [])];
}

export const nodesOf = ({ nodes }: Placed) => (nodes.some((node) => node[ROWS]) ? nodes.flatMap(withRows) : nodes);

/** Makes the DOM after `start`, or with none at the start of `parent`, go from `before` to `after`, moving as few rows as it can. */
export function placeRows(
  parent: ParentNode,
  start: ChildNode | undefined,
  before: readonly Placed[],
  after: readonly Placed[],
): void {
  const kept = after.filter((row) => !row.fresh);
  if (kept.length < before.length) {
    if (!kept.length) clearAtOnce(parent, start, before);
    const stays = new Set(kept);
    for (const row of before) if (!stays.has(row)) remove(row);
  }

  const isShuffled = kept.some((row, at) => at && row.index < (kept[at - 1] as Placed).index);
  const still = isShuffled ? rowsToLeave(kept, nodesOf) : undefined;
  const batch = new DocumentFragment();
  // The last node before the row at `at`. Other code may have taken nodes away, so it looks for one that is still here.
  const anchorFor = (at: number) => {
    for (let index = at - 1; index >= 0; index--) {
      const node = nodesOf(after[index] as Placed).findLast((each) => each.parentNode === parent);
      if (node) return node;
    }
    return start;
  };

  let batchStart = 0;
  for (let at = 0; at <= after.length; at++) {
    const row = after[at];
    if (row?.fresh) batch.append(row.fresh);
    else {
      if (batchStart < at) parent.insertBefore(batch, nextTo(anchorFor(batchStart), parent));
      batchStart = at + 1;
      if (row && isShuffled && !still?.has(row)) moveAfter(anchorFor(at), nodesOf(row), parent);
    }
    if (!row) return;
    row.fresh = undefined;
    row.index = at;
  }
}

/** Where the rows are all that their parent holds, one change, and so one record for the observer, removes them. */
function clearAtOnce(parent: ParentNode, start: Node | undefined, rows: readonly Placed[]): void {
  const own = new Set(rows.flatMap(nodesOf));
  const others = [...parent.childNodes].filter((node) => !own.has(node));
  if (others.every((node) => node === start || (node instanceof Text && !node[PEERS])))
    parent.replaceChildren(...others);
}

/** A form's fields hide its members of the same name, so this file avoids the likely ones: remove, after, contains. */
export const detach = (node: ChildNode) => node.replaceWith();

function remove(row: Placed): void {
  for (const node of nodesOf(row)) {
    node[PEERS] = undefined;
    if (node.parentNode) detach(node);
  }
  // At once, so that the rest of this update does not reach them.
  for (const node of row.nodes) if (node[ROW] && isElement(node)) unbindTree(node);
}

const nextTo = (anchor: Node | undefined, parent: Node) => (anchor ? anchor.nextSibling : parent.firstChild);

/** With no anchor, the nodes go first in `parent`. */
export function moveAfter(
  anchor: ChildNode | undefined,
  nodes: readonly ChildNode[],
  parent = anchor?.parentNode as ParentNode,
): void {
  let last = anchor;
  for (const node of nodes) {
    // moveBefore keeps frames, scroll positions and animations, but only among connected nodes.
    const move: (node: Node, before: Node | null) => unknown =
      (node.isConnected && parent.isConnected && parent.moveBefore) || parent.insertBefore;
    if (nextTo(last, parent) !== node) move.call(parent, node, nextTo(last, parent));
    last = node;
  }
}
