// A browser that translates a page puts <font> elements in the place of its text, and swaps them back on request.
import { PEERS, ROW, ROWS } from "../state/marks.ts";

const isFont = (node: Node) => node.nodeName === "FONT";

/** Hands the place of a row's bare text on to what has replaced it, so that this moves and goes with the row. */
export function adoptStandIns({ removedNodes, addedNodes, previousSibling, nextSibling }: MutationRecord): void {
  const gone = removedNodes[0] as ChildNode;
  const nodes = gone[PEERS];
  if (!nodes || gone.isConnected || removedNodes.length > 1) return;
  // A swap may take two steps, and then the stand-in is beside it already.
  const beside = [previousSibling, nextSibling].find(
    (node) => node && isFont(node) !== isFont(gone) && !node[ROW] && !node[PEERS] && !node[ROWS],
  );
  const standIns = (addedNodes.length > 0 ? [...addedNodes] : beside ? [beside] : []) as ChildNode[];
  for (const node of standIns) {
    node[ROW] = gone[ROW];
    node[PEERS] = nodes;
  }
  nodes.splice(nodes.indexOf(gone), 1, ...standIns);
  gone[ROW] = gone[PEERS] = undefined;
}
