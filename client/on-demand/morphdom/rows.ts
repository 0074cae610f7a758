// Keeps the rows of wb-each and wb-if, which no markup holds, out of morphdom's way.
import { isElement, moveAfter, PEERS, ROW, ROWS } from "../../core.ts";
import type { Keys } from "./keys.ts";

/** Call the result after morphing. It puts the rows behind their templates again. */
export function setRowsAside(keys: Keys): () => void {
  const templates = [...keys.keys()].filter((node) => node[ROWS]) as Element[];
  const rowsOf = (template: Element) => template[ROWS]?.().filter((node) => node.parentNode) ?? [];
  const lists = templates.map((template) => [template, rowsOf(template)] as const);
  for (const node of lists.flatMap(([, rows]) => rows)) {
    // An element matches nothing once it has a key of its own, but any text would do for any other.
    if (isElement(node)) keys.set(node, `row ${keys.size}`);
    else node.remove();
  }
  return () => {
    for (const [template, rows] of lists) {
      if (template.isConnected) moveAfter(template, rows);
      // Their text has gone for good, and not to a translator.
      else for (const node of rows) node[PEERS] = undefined;
    }
  };
}

export const isRow = (node: Node) => !!node[ROW];
