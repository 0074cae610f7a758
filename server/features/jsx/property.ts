// Lists and objects that are given to a custom element.
import { isPlainObject } from "../../values/seal.ts";

/** An instance of a class is not data: it shows only its text, and its fields may be private. */
function isData(value: unknown): boolean {
  if (Array.isArray(value)) return value.every(isData);
  return isPlainObject(value) || value instanceof Date || Object(value) !== value;
}

const toJson = (value: unknown) => JSON.stringify(value, (_key, item) => (typeof item === "bigint" ? `${item}` : item));

/** The name and the value of a property, as JSON. It is empty for a value that is only an attribute. */
export function dataOf(prop: string, value: unknown): string {
  return (Array.isArray(value) || isPlainObject(value)) && isData(value) ? toJson([prop, value]) : "";
}

/** A list of words is an attribute with spaces between them. A list of objects can only be read back as JSON. */
export function listAsText(value: unknown): unknown {
  return Array.isArray(value) && value.some(isPlainObject) && isData(value) ? toJson(value) : value;
}
