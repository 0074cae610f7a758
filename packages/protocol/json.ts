export type Json = null | boolean | number | string | JsonList | JsonMap;
export type JsonList = readonly Json[];
export type JsonMap = { readonly [key: string]: Json };

export const isList: (value: unknown) => value is JsonList = Array.isArray;

export function isMap(value: unknown): value is JsonMap {
  return typeof value === "object" && value !== null && !isList(value);
}

/** Reads an own key only, so `constructor` and `__proto__` reach nothing. */
export function own(value: Json | undefined, key: string | number): Json | undefined {
  return value != null && Object.hasOwn(value as JsonMap, key) ? (value as JsonMap)[key] : undefined;
}

/** Writes an own key. Plain assignment to `__proto__` would swap the prototype instead. */
export function putOwn<Value>(target: Record<string, Value>, key: string, value: Value): void {
  // The first object has no setter to find, so the value becomes a plain property of the last.
  if (key === "__proto__") Reflect.set({ __proto__: null }, key, value, target);
  else target[key] = value;
}

export function equal(a: Json | undefined, b: Json | undefined): boolean {
  if (a === b) return true;
  if (isList(a)) return isList(b) && a.length === b.length && a.every((item, index) => equal(item, b[index]));
  if (!isMap(a) || !isMap(b)) return false;
  const keys = Object.keys(a);
  return keys.every((key) => equal(a[key], own(b, key))) && keys.length === Object.keys(b).length;
}
