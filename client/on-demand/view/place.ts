// Puts the nodes of a view in order among their siblings, moving as few as it can.
import { PEERS, parts, touch, withRows } from "../../core.ts";
import { type Leaf, move, nodesOf, type Piece } from "./piece.ts";

function leavesOf(pieces: readonly Piece[], leaves: Leaf[] = []): Leaf[] {
  for (const piece of pieces) {
    if (piece.nodes) leaves.push(piece as Leaf);
    else leavesOf(piece.inner, leaves);
  }
  return leaves;
}

export function remove(leaves: readonly Leaf[]): void {
  for (const node of nodesOf(leaves)) {
    node[PEERS] = undefined;
    // A form's field may hide `remove`.
    if (node.parentNode) node.replaceWith();
  }
}

/** The children of `holder` go after `mark`, or at the start of `parent`. */
export function place(holder: Piece, parent: ParentNode, mark?: ChildNode): void {
  const before = holder.placed ?? [];
  const after = leavesOf(holder.inner);
  holder.placed = after;
  if (!parent.firstChild && !before.length) {
    after.forEach((leaf, at) => {
      for (const node of withRows(leaf.nodes[0] as ChildNode)) parent.appendChild(node);
      leaf.index = at;
    });
    return void (parent.isConnected && touch(parent as Element));
  }
  const kept = after.filter(({ index }) => index !== undefined);
  if (kept.length < before.length) {
    const stays = new Set(kept);
    // One change, and so one record for the observer.
    if (!kept.length && !mark && before.length > 1 && nodesOf(before).length === parent.childNodes.length) {
      for (const node of parent.childNodes) node[PEERS] = undefined;
      parent.replaceChildren();
    } else remove(before.filter((leaf) => !stays.has(leaf)));
  }

  const isShuffled = kept.some((leaf, at) => at && leaf.index < (kept[at - 1] as Leaf).index);
  const still = isShuffled ? parts.lists?.rowsToLeave(kept) : undefined;
  const batch = new DocumentFragment();
  let last = mark;
  const flush = () => {
    const end = batch.lastChild;
    if (end) parent.insertBefore(batch, last ? last.nextSibling : parent.firstChild);
    last = end ?? last;
  };
  for (const [at, leaf] of after.entries()) {
    const { nodes } = leaf;
    if (leaf.index === undefined && !nodes[0]?.isConnected) batch.append(...nodesOf([leaf]));
    else {
      flush();
      if (isShuffled && !still?.has(leaf)) move(leaf, parent, last);
      // Other code may have taken a node away.
      const end = nodes.length > 1 || nodes[0] instanceof Comment ? nodesOf([leaf]).at(-1) : nodes[0];
      if (end?.parentNode === parent) last = end;
    }
    leaf.index = at;
  }
  flush();
  touch(parent as Element);
}
