/** The longest run of rows that is in order already. It includes the row with focus, since moving that would blur it. */
export function rowsToLeave<Row extends { readonly index: number }>(
  kept: readonly Row[],
  nodesOf: (row: Row) => readonly Node[],
): Set<Row> {
  // Not the node's own `contains`, which a form's field of that name would hide.
  const hasFocus = (node: Node) => document.contains.call(node, document.activeElement);
  const focusAt = kept.findIndex((row) => nodesOf(row).some(hasFocus));
  const focused = kept[focusAt];

  // ends[n] is the lowest row that ends a run of n + 1.
  const ends: Row[] = [];
  const previous = new Map<Row, Row | undefined>();
  kept.forEach((row, at) => {
    if (focused && at < focusAt !== row.index < focused.index) return;
    let low = 0;
    for (let high = ends.length; low < high; ) {
      const middle = (low + high) >> 1;
      if ((ends[middle] as Row).index < row.index) low = middle + 1;
      else high = middle;
    }
    ends[low] = row;
    previous.set(row, ends[low - 1]);
  });
  const run = new Set<Row>();
  for (let row = ends.at(-1); row; row = previous.get(row)) run.add(row);
  return run;
}
