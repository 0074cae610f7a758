import { KEY, ROW, scopeOf, type Value } from "../../core.ts";

/** The nearest key that a view gave, unless a row of wb-each is nearer. */
export function markedKey(node: Node | null): Value {
  if (!node) return undefined;
  // The row of a wb-if has the scope around it, and no key of its own.
  const isRow = node[ROW] && node[ROW] !== scopeOf(node.parentNode);
  return node[KEY] ?? (isRow ? undefined : markedKey(node.parentNode));
}
