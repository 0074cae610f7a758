import { parts } from "../base/parts.ts";
import { isElement, PEERS, ROWS } from "../state/marks.ts";
import type { Scope, Value } from "../state/scope.ts";
import { unbindTree } from "./bind.ts";

declare module "../base/parts.ts" {
  interface Parts {
    lists: {
      clearAtOnce(template: Element): void;
      rowsToLeave<Item extends Pick<Row, "nodes" | "index">>(kept: readonly Item[]): Set<Item>;
      markRows(control: Element, scope: Scope, keys: readonly string[]): unknown;
    };
  }
}

export interface Row {
  readonly key: Value;
  readonly scope: Scope;
  /** One for each top-level node of the template. */
  readonly nodes: ChildNode[];
  /** Where it was placed last. */
  index: number;
  /** Holds its nodes until they are first placed. */
  fresh?: DocumentFragment | undefined;
}

/** A node, and after it the rows that it has if it is a template. */
export function withRows(node: ChildNode): ChildNode[] {
  return [node, ...(node[ROWS]?.() ?? [])];
}

export const nodesOf = ({ nodes }: Pick<Row, "nodes">) =>
  nodes.some((node) => node[ROWS]) ? nodes.flatMap(withRows) : nodes;

/** Makes the DOM after `template` go from `before` to `after`, moving as few rows as it can. */
export function placeRows(template: Element, before: readonly Row[], after: readonly Row[]): void {
  const kept = after.filter((row) => !row.fresh);
  if (kept.length < before.length) {
    if (!kept.length) parts.lists?.clearAtOnce(template);
    const stays = new Set(kept);
    for (const row of before) if (!stays.has(row)) remove(row);
  }

  const inOrder = kept.every((row, at) => at === 0 || row.index > (kept[at - 1] as Row).index);
  const still = inOrder ? undefined : parts.lists?.rowsToLeave(kept);
  const batch = new DocumentFragment();
  // The last node before the row at `at`. Other code may have taken nodes away, so it looks for one that is still here.
  const anchorFor = (at: number): ChildNode => {
    for (let index = at - 1; index >= 0; index--) {
      const node = nodesOf(after[index] as Row).findLast((each) => each.parentNode === template.parentNode);
      if (node) return node;
    }
    return template;
  };

  let batchStart = 0;
  for (let at = 0; at <= after.length; at++) {
    const row = after[at];
    if (row?.fresh) batch.append(row.fresh);
    else {
      if (batchStart < at) template.parentNode?.insertBefore(batch, anchorFor(batchStart).nextSibling);
      batchStart = at + 1;
      if (row && !inOrder && !still?.has(row)) moveAfter(anchorFor(at), nodesOf(row));
    }
    if (!row) return;
    row.fresh = undefined;
    row.index = at;
  }
}

/** A form's fields hide its members of the same name, so this file avoids the likely ones: remove, after, contains. */
export const detach = (node: ChildNode) => node.replaceWith();

function remove(row: Row): void {
  for (const node of nodesOf(row)) {
    node[PEERS] = undefined;
    if (node.parentNode) detach(node);
  }
  // At once, so that the rest of this update does not reach them.
  for (const node of row.nodes) if (isElement(node)) unbindTree(node);
}

export function moveAfter(anchor: ChildNode, nodes: readonly ChildNode[]): void {
  let last = anchor;
  for (const node of nodes) {
    const parent = last.parentNode as ParentNode & { moveBefore?: Node["insertBefore"] };
    // moveBefore keeps frames, scroll positions and animations, but only among connected nodes.
    const move = (node.isConnected && parent.isConnected && parent.moveBefore) || parent.insertBefore;
    if (last.nextSibling !== node) move.call(parent, node, last.nextSibling);
    last = node;
  }
}
