// A private state as JSON, and back. A Date, a bigint and undefined each become { "$": [kind, value] }, and so does
// an object that has the key "$" itself.
import { isDate } from "node:util/types";
import { isList, isMap, type Json, putOwn } from "../../packages/protocol/json.ts";

/** What has not changed keeps its identity from one record to the next, as it does in a state of plain JSON. */
const known = new WeakMap<object, Json>();

/** Takes a sealed value. */
export function toStored(value: unknown): Json {
  if (value === undefined) return { $: ["undefined"] };
  if (typeof value === "bigint") return { $: ["bigint", `${value}`] };
  if (typeof value !== "object" || value === null) return value as Json;
  let stored = known.get(value);
  if (stored) return stored;
  if (isDate(value)) stored = { $: ["date", value.getTime()] };
  else if (Object.hasOwn(value, "$")) stored = { $: ["object", mapValues(value, toStored)] };
  else stored = mapValues(value, toStored);
  known.set(value, stored);
  return stored;
}

export function fromStored(stored: Json): unknown {
  if (typeof stored !== "object" || stored === null) return stored;
  if (!isMap(stored) || !isList(stored.$)) return mapValues(stored, fromStored);
  const [kind, value] = stored.$;
  if (kind === "date") return new Date(value as number);
  if (kind === "bigint") return BigInt(value as string);
  return kind === "object" ? mapValues(value as object, fromStored) : undefined;
}

/** The container itself, where `convert` changes nothing in it. */
function mapValues(container: object, convert: (item: never) => unknown): Json {
  if (Array.isArray(container)) {
    const items = container.map((item) => convert(item as never));
    return (items.every((item, at) => item === container[at]) ? container : items) as Json;
  }
  let copy: Record<string, unknown> | undefined;
  for (const [key, item] of Object.entries(container)) {
    const converted = convert(item as never);
    if (converted === item) continue;
    copy ??= { ...container };
    putOwn(copy, key, converted);
  }
  return (copy ?? container) as Json;
}
