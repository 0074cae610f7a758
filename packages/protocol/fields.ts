import { putOwn } from "./json.ts";

/** Gathers a form's entries into an object. A name that repeats gives a list. */
export function gatherFields<Value>(entries: Iterable<readonly [string, Value]>): Record<string, Value | Value[]> {
  const lists = new Map<string, Value[]>();
  for (const [name, value] of entries) {
    const list = lists.get(name);
    if (list) list.push(value);
    else lists.set(name, [value]);
  }
  const fields: Record<string, Value | Value[]> = {};
  for (const [name, list] of lists) putOwn(fields, name, list.length > 1 ? list : (list[0] as Value));
  return fields;
}
