import type { Row } from "../../core.ts";
import { withRows } from "../../core.ts";

/** The longest run of rows that is in order already. It includes the row with focus, since moving that would blur it. */
export function rowsToLeave<Item extends Pick<Row, "nodes" | "index">>(kept: readonly Item[]): Set<Item> {
  const around = new Set<Node>();
  for (let focus: Node | null = document.activeElement; focus; focus = focus.parentNode) around.add(focus);
  const hasFocus = (node: ChildNode) => withRows(node).some((each) => around.has(each));
  const focusAt = kept.findIndex((row) => row.nodes.some(hasFocus));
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
