import { type Placed, placeRows, touch } from "../../core.ts";
import { rowsToLeave } from "../lists/rows-to-leave.ts";
import type { Piece } from "./piece.ts";

function leavesOf(pieces: readonly Piece[], leaves: Placed[]): Placed[] {
  for (const piece of pieces) {
    if (piece.nodes) leaves.push(piece as Placed);
    else leavesOf(piece.inner, leaves);
  }
  return leaves;
}

/** That of lists.js, less the templates and white space which a view has none of and view.js no room for. */
function clearAtOnce(parent: ParentNode, _start: unknown, rows: readonly Placed[]): void {
  if ([...parent.childNodes].every((node, at) => node === rows[at]?.nodes[0])) parent.replaceChildren();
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
  placeRows(parent, holder.mark, before, after, { clearAtOnce, rowsToLeave });
  touch(parent);
}
