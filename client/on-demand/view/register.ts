// Connects the code that shows a view to the client: what it is told, and how its keys reach `req.key`.
import { guard, KEY, type Origin, originOf, own, parts, ROW, root, scopeOf, settle, type Value } from "../../core.ts";

/** The nearest key that a view gave, unless a row of wb-each is nearer. */
function markedKey(node: Node | null): Value {
  if (!node) return undefined;
  // The row of a wb-if has the scope around it, and no key of its own.
  const isRow = node[ROW] && node[ROW] !== scopeOf(node.parentNode);
  return node[KEY] ?? (isRow ? undefined : markedKey(node.parentNode));
}

/**
 * `show` is told of each new `$view` and each new origin; on a page without a view, the value is undefined.
 * Call this as the part loads. It then shows the view before any frame that waited for the part goes on.
 */
export function registerView(show: (value: Value, origin: Origin) => void): void {
  let shown: Value;
  let shownFor: Origin | undefined;
  parts.viewKey = markedKey;
  parts.view = () => {
    const value = own(root.value, "$view");
    const origin = originOf();
    if (value === shown && origin === shownFor) return;
    shown = value;
    shownFor = origin;
    guard("bad_binding", "view", undefined, () => show(value, origin));
  };
  parts.view();
  settle();
}
