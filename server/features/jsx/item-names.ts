// How a bound path names an item of a list, so that an edit finds it after the list has changed.
import { createHash } from "node:crypto";
import { isList, isMap, type Json, type JsonList, own } from "../../../packages/protocol/json.ts";

/** A key of an object, an index, or an item by a field. `name` is what the browser calls that item. */
export type NamedStep = string | { readonly by: string; readonly key: Json; readonly name: string };

/** A bigint is no JSON, so as a key it goes by its digits. */
export function asKey(value: unknown): string | number | undefined {
  if (typeof value === "bigint") return `${value}`;
  return typeof value === "string" || Number.isFinite(value) ? (value as string | number) : undefined;
}

/** An item is named by its `id`, or else by the field that holds the key of a row around the binding. */
export function stepsOf(state: Json, keys: readonly string[], rowKeys: readonly unknown[]): NamedStep[] {
  let parent: Json | undefined = state;
  return keys.map((key, at) => {
    const list = parent;
    const item = own(list, key);
    parent = item;
    if (!isList(list) || !isMap(item)) return key;
    const isRowKey = (field: string) => rowKeys.includes(asKey(own(item, field)));
    // The bound field itself would rename its item with each edit.
    const tellsApart = (field: string) =>
      field !== keys[at + 1] && asKey(own(item, field)) !== undefined && isUnique(list, field);
    const by = tellsApart("id") ? "id" : Object.keys(item).find((field) => isRowKey(field) && tellsApart(field));
    if (by === undefined) return key;
    const value = own(item, by) as Json;
    return { by, key: value, name: isRowKey(by) ? spell(value) : disguise(value) };
  });
}

/** False once an item that `steps` name by a field is no longer at its index, or no longer alone in having that value. */
export function stillName(steps: readonly NamedStep[], state: Json, keys: readonly string[]): boolean {
  let item: Json | undefined = state;
  return steps.every((step, at) => {
    const list = item;
    item = own(list, keys[at] as string);
    if (typeof step === "string") return !isList(list) || own(item, "id") === undefined;
    return isList(list) && own(item, step.by) === step.key && isUnique(list, step.by);
  });
}

/** A path has only letters, digits and a few signs. */
const spell = (key: Json) =>
  `$${typeof key === "string" ? "_" : ""}${`${key}`.replace(/[^a-z\d-]/gi, (sign) => `_${sign.charCodeAt(0)}_`)}`;

/** An id that is no row's key is not something that the view shows. */
const disguise = (key: Json) => `$h${createHash("sha1").update(spell(key)).digest("hex").slice(0, 12)}`;

const uniqueFields = new WeakMap<JsonList, Map<string, boolean>>();

function isUnique(list: JsonList, field: string): boolean {
  const known = uniqueFields.get(list)?.get(field);
  if (known !== undefined) return known;
  const values = list.map((item) => own(item, field)).filter((value) => value !== undefined && value !== null);
  const verdict = new Set(values).size === values.length;
  uniqueFields.set(list, (uniqueFields.get(list) ?? new Map()).set(field, verdict));
  return verdict;
}
