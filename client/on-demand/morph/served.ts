// The markup as the server last gave it, kept beside the page. Updates are the difference between two such trees.
import { ROW, ROWS, snapshot } from "../../core.ts";

/** A snapshot. Once its nodes are linked, only the top of the copy is kept. */
export type Served = ReturnType<typeof snapshot>;

/** For each node of served markup, the node that stands for it in the page. */
const lives = new WeakMap<Node, ChildNode>();

export const liveOf = <Kind extends Node>(served: Kind) => lives.get(served) as ChildNode & Kind;
export const link = (served: Node, live: Node) => lives.set(served, live as ChildNode);

/** Links two trees of one shape. */
export function linkAll(served: Node, live: Node): void {
  link(served, live);
  for (let [a, b] = [served.firstChild, live.firstChild]; a && b; [a, b] = [a.nextSibling, b.nextSibling]) {
    linkAll(a, b);
  }
}

const isMark = (node: Node) => node instanceof Comment && !!node[ROWS];

/** The nodes of the island that this is the mark of. */
export const islandAt = (node: Node): Node[] => (isMark(node) && node[ROWS]?.()) || [];

/** The served tree of a region. Where none was kept, what the page holds now must do. */
export function adopt(region: Element, [nodes, copies]: Served = snapshot(region)): Element {
  const inIslands = new Set(nodes.flatMap(islandAt));
  nodes.forEach((node, index) => {
    const copy = copies[index] as ChildNode;
    // What an island has removed since the copy was made. Its copy is next to the mark, as the others have been taken out.
    const wasInIsland = !node.parentNode && copy.previousSibling && isMark(liveOf(copy.previousSibling));
    // Rows belong to their template, and islands to their view.
    if (index > 0 && (node[ROW] || inIslands.has(node) || wasInIsland)) copy.replaceWith();
    else link(copy, node);
  });
  return copies[0] as Element;
}
