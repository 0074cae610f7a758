/** How many characters two texts have in common at the start and at the end. The two counts never overlap. */
export function textEnds(before: string, after: string): [start: number, end: number] {
  const shortest = Math.min(before.length, after.length);
  let start = 0;
  let end = 0;
  while (start < shortest && before.charCodeAt(start) === after.charCodeAt(start)) start++;
  while (start + end < shortest && before[before.length - 1 - end] === after[after.length - 1 - end]) end++;
  return [start, end];
}
