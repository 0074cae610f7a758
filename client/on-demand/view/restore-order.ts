import { KEY, moveAfter, nodesOf } from "../../core.ts";
import type { Piece } from "./piece.ts";

/** Puts back the rows that a widget has dragged about. */
export function restoreOrder({ inner, placed = [], nodes, mark }: Piece): void {
  const parent = mark?.parentNode ?? (nodes?.[0] as Element | undefined);
  let last = mark;
  for (const leaf of placed) {
    const [first] = leaf.nodes;
    if (!parent || !first?.isConnected) continue;
    const isAstray = first.parentNode !== parent || (last && last.compareDocumentPosition(first) & 2);
    if (isAstray && first[KEY] !== undefined) moveAfter(last, nodesOf(leaf), parent);
    if (first.parentNode === parent) last = nodesOf(leaf).at(-1);
  }
  inner.forEach(restoreOrder);
}
