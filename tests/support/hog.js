/** Keeps the processor for longer than one of the scheduler's slices, as a large view does. */
export function hog() {
  for (const endsAt = performance.now() + 6; performance.now() < endsAt; );
}

/** `note()` counts one piece of work, and `most` is the most that ran without a turn of the event loop between. */
export function countRuns() {
  let inRow = 0;
  const runs = {
    most: 0,
    total: 0,
    note() {
      if (inRow++ === 0) setImmediate(() => (inRow = 0));
      runs.total++;
      runs.most = Math.max(runs.most, inRow);
    },
  };
  return runs;
}
