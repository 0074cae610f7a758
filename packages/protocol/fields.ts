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

/** The steps of a field's name: `a[b].c[]` gives a, b, c and "". A name that is not of that form is one step. */
export function toSteps(name: string): string[] {
  const [first = "", ...rest] = name.split(/(?=[.[])/);
  const isNested = /^[^.[\]]+$/.test(first) && rest.every((part) => /^(\.[^.[\]]+|\[[^.[\]]*\])$/.test(part));
  return isNested ? [first, ...rest.map((part) => part.replace(/[.[\]]/g, ""))] : [name];
}
