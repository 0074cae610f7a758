import type { Json } from "../../../packages/protocol/json.ts";
import { moveAfter, type RangeSnapshot, withRows } from "../../core.ts";

declare module "../../base/parts.ts" {
  interface Parts {
    viewTop(): Piece;
  }
}

/** What shows one content. It has nodes of its own, or else only those of its children. */
export interface Piece {
  /** A piece goes on showing content that has the same id: the tag, the key or the kind. */
  id?: string;
  /** What it last showed. */
  showing?: unknown;
  inner: Piece[];
  nodes?: ChildNode[];
  /** Its place among the siblings that have nodes. Undefined until it has been placed. */
  index?: number;
  /** For an element or an island: the pieces with nodes that it last placed. */
  placed?: Leaf[];
  /** For an element: as the server last gave them. */
  given?: Record<string, Json>;
  /** For an `html` value. */
  markup?: string | 0;
  served?: RangeSnapshot | undefined;
  /** For an island: the comment that it follows. */
  mark?: ChildNode;
}

export type Leaf = Piece & { nodes: ChildNode[]; index: number };

export const nodesOf = (leaves: readonly Leaf[]) => leaves.flatMap(({ nodes }) => nodes.flatMap(withRows));

/** With nothing to go after, it goes first. */
export function move(leaf: Leaf, parent: ParentNode, after: ChildNode | undefined): void {
  const anchor = after ?? parent.insertBefore(new Text(), parent.firstChild);
  moveAfter(anchor, nodesOf([leaf]));
  if (!after) anchor.remove();
}
