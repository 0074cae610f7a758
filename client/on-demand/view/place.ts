import { type Placed, placeRows, touch } from "../../core.ts";
import type { Piece } from "./piece.ts";

function leavesOf(pieces: readonly Piece[], leaves: Placed[]): Placed[] {
  for (const piece of pieces) {
    if (piece.nodes) leaves.push(piece as Placed);
    else leavesOf(piece.inner, leaves);
  }
  return leaves;
}

/** Puts the nodes of what `holder` shows in order: after its mark, or from the start of `parent`. */
export function place(holder: Piece, parent: Element): void {
  const before = holder.placed ?? [];
  const after = leavesOf(holder.inner, []);
  holder.placed = after;
  if (holder.fresh) {
    // Most of the work for a new row is here, where there is nothing to compare with.
    after.forEach((leaf, at) => {
      parent.appendChild(leaf.fresh as Node);
      leaf.fresh = undefined;
      leaf.index = at;
    });
    return;
  }
  if (before.length === after.length && after.every((leaf, at) => leaf === before[at])) return;
  placeRows(parent, holder.mark, before, after);
  touch(parent);
}
