import { isMap } from "../../packages/protocol/json.ts";
import { suggest } from "../../packages/protocol/nearest.ts";
import { describe } from "../platform/errors.ts";

/** What an option must be, in words, and the test for it. */
export type Rule = readonly [expected: string, accepts: (value: unknown) => boolean];

/** For values that need not be JSON. */
export const isObject: (value: unknown) => value is Record<string, unknown> = isMap;

export const FUNCTION: Rule = ["a function", (value) => typeof value === "function"];
export const BOOLEAN: Rule = ["true or false", (value) => typeof value === "boolean"];
export const STRING: Rule = ["a string", (value) => typeof value === "string"];
export const PATH: Rule = ["a path or a file URL", (value) => typeof value === "string" || value instanceof URL];
export const OBJECT: Rule = ["an object", isObject];
export const POSITIVE: Rule = ["a number above 0, or Infinity", (value) => typeof value === "number" && value > 0];
export const STRINGS: Rule = [
  "a list of strings",
  (value) => Array.isArray(value) && value.every((item) => typeof item === "string"),
];
export const FUNCTIONS: Rule = [
  "an object of functions",
  (value) => isObject(value) && Object.values(value).every((item) => typeof item === "function"),
];

/** Throws for an option that is unknown, missing or of the wrong kind, naming it. */
export function checkOptions(
  owner: string,
  options: unknown,
  rules: Readonly<Record<string, Rule>>,
  required: readonly string[] = [],
): void {
  const names = Object.keys(rules);
  if (!isObject(options)) {
    throw new TypeError(`${owner} takes an object { ${names.join(", ")} }, but got ${describe(options)}.`);
  }
  for (const name of Object.keys(options)) {
    if (Object.hasOwn(rules, name)) continue;
    throw new TypeError(`${owner} has no "${name}".${suggest(name, names)} It takes: ${names.join(", ")}.`);
  }
  for (const [name, [expected, accepts]] of Object.entries(rules)) {
    const value = options[name];
    if (value === undefined ? required.includes(name) : !accepts(value)) {
      throw new TypeError(`${owner}: "${name}" must be ${expected}, but got ${describe(value)}.`);
    }
  }
}

export function withDefaults<Values extends object>(defaults: Values, given: Partial<Values>): Values {
  const entries = Object.entries(defaults).map(([name, value]) => [name, given[name as keyof Values] ?? value]);
  return Object.fromEntries(entries);
}
