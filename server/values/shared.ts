// The objects that many pages hold at once. What is worked out from one of them need be worked out only once.

/** What is known of one shared object. It goes when the object does. */
export interface Shared {
  /** How deep it lies in its value. */
  readonly depth: number;
  /** Results that were made from it, for whoever made them to find again. */
  results: unknown[] | undefined;
}

const marks = new WeakMap<object, Shared>();

/** False until a value has been shared, so that an app with none never looks. */
export let anyShared = false;

export const sharedOf = (value: object): Shared | undefined => marks.get(value);

/** Takes a sealed value. The parts that it has in common with an earlier one are not gone through again. */
export function markShared(value: unknown, depth = 0): void {
  if (typeof value !== "object" || value === null || marks.has(value)) return;
  anyShared = true;
  marks.set(value, { depth, results: undefined });
  for (const child of Array.isArray(value) ? value : Object.values(value)) markShared(child, depth + 1);
}
