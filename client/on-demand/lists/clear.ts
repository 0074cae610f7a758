import { nodesOf, PEERS, type Placed } from "../../core.ts";

/** Where the rows are all that their parent holds, one change, and so one record for the observer, removes them. */
export function clearAtOnce(parent: ParentNode, start: Node | undefined, rows: readonly Placed[]): void {
  const own = new Set(rows.flatMap(nodesOf));
  const others = [...parent.childNodes].filter((node) => !own.has(node));
  if (others.every((node) => node === start || (node instanceof Text && !node[PEERS])))
    parent.replaceChildren(...others);
}
