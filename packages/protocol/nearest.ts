/** Names longer than this are not compared, which bounds the work that a hostile name can cause. */
const MAX_LENGTH = 64;

/** A sentence that suggests the known name closest to `name`, or "" when none is close. */
export function suggest(name: string, known: Iterable<string>): string {
  if (name.length > MAX_LENGTH) return "";
  let best = "";
  let bestDistance = Math.max(2, name.length / 2) + 0.5;
  for (const candidate of known) {
    const found = distance(name.toLowerCase(), candidate.toLowerCase());
    // Two very short names are always a few edits apart, even with nothing in common.
    const sharesSomething = found < Math.max(name.length, candidate.length);
    if (found < bestDistance && sharesSomething) [best, bestDistance] = [candidate, found];
  }
  return best && ` Did you mean "${best}"?`;
}

/** The number of single-character edits between two strings. */
function distance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      next.push(Math.min((row[j] as number) + +(a[i] !== b[j]), (row[j + 1] as number) + 1, (next[j] as number) + 1));
    }
    row = next;
  }
  return row[b.length] as number;
}
