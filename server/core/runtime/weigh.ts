// Rough and quick guesses at what an instance takes of the heap. The next full collection corrects them.
import type { Instance } from "../instance/instance.ts";

/** An instance with an empty state. */
export const BARE_BYTES = 3000;
const VALUE_BYTES = 32;
/** Of a longer list or map, this many members stand for all. */
const SAMPLES = 8;
const MAX_VISITS = 500;

/** `markupLength` stands for the tree of a view. Where it is not known, the tree is taken to be as large as the state. */
export function weigh({ cells, store }: Instance, markupLength?: number): number {
  let visits = 0;
  function weighValue(value: unknown): number {
    if (typeof value === "string") return VALUE_BYTES + value.length;
    if (typeof value !== "object" || value === null || ++visits > MAX_VISITS) return VALUE_BYTES;
    const members: readonly unknown[] = Array.isArray(value) ? value : Object.values(value);
    // The keys of a state differ most in size, and they are few.
    const count = members.length <= SAMPLES * 4 ? members.length : SAMPLES;
    const step = members.length / count;
    let bytes = VALUE_BYTES * 2;
    for (let index = 0; index < count; index++) bytes += weighValue(members[Math.floor(index * step)]) * step;
    return bytes;
  }
  const states = weighValue(cells.map((cell) => cell.state));
  const stored = store ? weighValue([...store.entries.values()]) : 0;
  return Math.round(BARE_BYTES + states + stored + (markupLength ?? states));
}
