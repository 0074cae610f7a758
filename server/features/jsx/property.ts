// Lists and objects that are given to a custom element.

import { isPlainObject } from "../../values/seal.ts";
import { bigintAsText, toJson } from "../../values/to-json.ts";

/** An instance of a class is not data: it shows only its text, and its fields may be private. */
function isData(value: unknown): boolean {
  if (Array.isArray(value)) return value.every(isData);
  return isPlainObject(value) || value instanceof Date || Object(value) !== value;
}

/** The name and the value of a property, as JSON. It is empty for a value that is only an attribute. */
export function dataOf(prop: string, value: unknown): string {
  if (!(Array.isArray(value) || isPlainObject(value)) || !isData(value)) return "";
  return `[${JSON.stringify(prop)},${toJson(value, prop, bigintAsText) ?? null}]`;
}

/** A list of words is an attribute with spaces between them. A list of objects can only be read back as JSON. */
export function listAsText(value: unknown): unknown {
  const isJson = Array.isArray(value) && value.some(isPlainObject) && isData(value);
  return isJson ? toJson(value, "the list", bigintAsText) : value;
}
