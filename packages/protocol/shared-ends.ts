type List = readonly unknown[];
type Ends = readonly [start: number, tail: number];

let last: { before: List; after: List; ends: Ends } | undefined;

/** How many items two lists share, by identity, at the start and at the end. The two counts never overlap. */
export function sharedEnds(before: List, after: List): Ends {
  if (last?.before === before && last.after === after) return last.ends;
  // V8 copies a frozen list in bulk, but reads one item by item several times slower than a plain one.
  const [a, b] = [before, after].map((list) => (Object.isFrozen(list) ? [...list] : list)) as [List, List];
  const shortest = Math.min(a.length, b.length);
  let start = 0;
  let tail = 0;
  while (start < shortest && a[start] === b[start]) start++;
  while (start + tail < shortest && a[a.length - 1 - tail] === b[b.length - 1 - tail]) tail++;
  return [start, tail];
}

/** Sealing a list and diffing it ask the same question one after the other. Both lists must be frozen. */
export function rememberEnds(before: List, after: List, ends: Ends): void {
  last = { before, after, ends };
}
