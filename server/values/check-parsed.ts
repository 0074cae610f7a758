import { Refusal } from "../platform/errors.ts";

/**
 * Looks in parsed JSON from outside for too much depth, and for a number such as 1e999, which parses as Infinity.
 * `wrappers` are outer levels that do not count. It goes level by level, so no input can overflow the stack.
 */
export function checkParsed(value: unknown, maxDepth: number, wrappers = 0): Refusal | undefined {
  if (wrappers > 0 && isFlat(value as object)) return undefined;
  let level: object[] = [[value]];
  for (let depth = -wrappers; level.length > 0; depth++) {
    if (depth > maxDepth) return new Refusal("too_deep", `The value is nested deeper than maxDepth (${maxDepth}).`);
    const next: object[] = [];
    for (const container of level) {
      for (const item of Object.values(container)) {
        if (typeof item === "object" && item !== null) next.push(item);
        else if (typeof item === "number" && !Number.isFinite(item)) {
          return new Refusal("bad_request", "A number is too large.");
        }
      }
    }
    level = next;
  }
  return undefined;
}

/** Most requests hold a few strings and no more. */
function isFlat(map: object): boolean {
  for (const key in map) {
    const item = map[key as keyof typeof map] as unknown;
    if (typeof item === "object" || (typeof item === "number" && !Number.isFinite(item))) return false;
  }
  return true;
}
