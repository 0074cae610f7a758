import type { Json } from "../../../packages/protocol/json.ts";
import type { Matched } from "../../../packages/protocol/view-match.ts";
import type { Placed, RangeSnapshot } from "../../core.ts";

declare module "../../base/parts.ts" {
  interface Parts {
    viewTop: Piece;
  }
}

/** What shows one content. It has nodes of its own, and is placed as a row is, or else has only those of its children. */
export interface Piece extends Partial<Omit<Placed, "nodes">>, Matched<Piece> {
  /** What it last showed. */
  showing?: unknown;
  nodes?: ChildNode[];
  /** For an element or an island: the pieces with nodes that it last placed. */
  placed?: Placed[];
  /** For an element: as the server last gave them. */
  given?: Record<string, Json>;
  /** For an `html` value. */
  markup?: string | 0;
  served?: RangeSnapshot | undefined;
  /** For an island: the comment that it follows. */
  mark?: ChildNode;
}
