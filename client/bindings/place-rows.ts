import { unbindTree } from "../bind.ts";
import { isElement, ROW, ROWS } from "../marks.ts";
import type { Scope, Value } from "../scope.ts";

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
    if (!kept.length) clearAtOnce(template);
    const stays = new Set(kept);
    for (const row of before) if (!stays.has(row)) remove(row);
  }

  const inOrder = kept.every((row, at) => at === 0 || row.index > (kept[at - 1] as Row).index);
  const still = inOrder ? undefined : rowsToLeave(kept);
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
      if (row && still && !still.has(row)) moveAfter(anchorFor(at), nodesOf(row));
    }
    if (!row) return;
    row.fresh = undefined;
    row.index = at;
  }
}

/** A form's fields hide its members of the same name, so this file avoids the likely ones: remove, after, contains. */
export const detach = (node: ChildNode) => node.replaceWith();

/** Where the rows are all that their parent holds, one change, and so one record for the observer, removes them. */
function clearAtOnce(template: Element): void {
  const parent = template.parentNode as ParentNode;
  const others = [...parent.childNodes].filter((node) => !node[ROW]);
  const ownCount = template[ROWS]?.().length ?? 0;
  const isAlone = others.every((node) => node === template || node instanceof Text);
  if (isAlone && others.length + ownCount === parent.childNodes.length) parent.replaceChildren(...others);
}

function remove(row: Row): void {
  for (const node of nodesOf(row)) if (node.parentNode) detach(node);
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

/** The longest run of rows that is in order already. It includes the row with focus, since moving that would blur it. */
export function rowsToLeave<Item extends Pick<Row, "nodes" | "index">>(kept: readonly Item[]): Set<Item> {
  const around = new Set<Node>();
  for (let focus: Node | null = document.activeElement; focus; focus = focus.parentNode) around.add(focus);
  const focusAt = kept.findIndex((row) => nodesOf(row).some((node) => around.has(node)));
  const focused = kept[focusAt];
  const candidates = focused ? kept.filter((row, at) => at < focusAt === row.index < focused.index) : kept;

  // ends[n] is the lowest row that ends a run of n + 1.
  const ends: Item[] = [];
  const previous = new Map<Item, Item | undefined>();
  for (const row of candidates) {
    let low = 0;
    for (let high = ends.length; low < high; ) {
      const middle = (low + high) >> 1;
      if ((ends[middle] as Item).index < row.index) low = middle + 1;
      else high = middle;
    }
    ends[low] = row;
    previous.set(row, ends[low - 1]);
  }
  const run = new Set<Item>();
  for (let row = ends.at(-1); row; row = previous.get(row)) run.add(row);
  return run;
}

/** Puts every row that other code has moved back in its place. */
export function restoreRows(): void {
  for (const template of document.querySelectorAll("template")) {
    moveAfter(template, template[ROWS]?.().filter((node) => node.isConnected) ?? []);
  }
}
