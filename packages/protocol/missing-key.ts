import type { BindingKind } from "./bindings.ts";
import { isMap, type Json, own } from "./json.ts";
import { suggest } from "./nearest.ts";

/**
 * Says why a path looks misspelt, if it does. Below the top level of the state, null and {} stand for "nothing yet",
 * and conditions may test for a key that is absent, so those pass.
 */
export function findMissingKey(
  kind: BindingKind,
  start: Json | undefined,
  keys: readonly string[],
  isState: boolean,
): string | undefined {
  let parent = start;
  for (const key of keys) {
    const child = own(parent, key);
    const known = child === undefined && isMap(parent) && Object.keys(parent);
    if (known && ((isState && parent === start) || (known.length > 0 && !/if|class|attr/.test(kind)))) {
      return `there is no "${key}".${suggest(key, known)} Use one of [${known.join(", ")}], or add it to the state.`;
    }
    parent = child;
  }
  return undefined;
}
