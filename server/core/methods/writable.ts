import { isList, isMap, type Json, type JsonMap, own } from "../../../packages/protocol/json.ts";
import { parsePath } from "../../../packages/protocol/path.ts";
import { isDisplaced, type RowMarks } from "../../../packages/protocol/row-marks.ts";
import { describe, quote, Refusal } from "../../platform/errors.ts";

export type WritablePaths = readonly (readonly string[])[];

export function parseWritable(paths: readonly string[]): WritablePaths {
  return paths.map((path) => {
    const keys = path.split(".");
    try {
      if (!parsePath(keys.map((key) => (key === "*" ? "any" : key)).join(".")).nots) return keys;
    } catch {}
    throw new TypeError(`writable: ${quote(path)} is not a path, such as "draft", "user.name" or "todos.*.text".`);
  });
}

const isScalar = (value: unknown) => value === null || ["string", "number", "boolean"].includes(typeof value);
export const fitsControl = (value: unknown) => (Array.isArray(value) ? value.every(isScalar) : isScalar(value));

const covers = (pattern: readonly string[], names: readonly string[]) =>
  pattern.length <= names.length && pattern.every((key, at) => key === "*" || key === names[at]);

export function isWritable(writable: WritablePaths, keys: readonly string[]): boolean {
  return writable.some((pattern) => covers(pattern, keys));
}

/** The diffs that set one writable path. `steps` is a path as text, or the list that `wb-model` sends from a row. */
export function writePath(
  state: JsonMap,
  writable: WritablePaths,
  steps: unknown,
  value: unknown,
  rows?: unknown,
): JsonMap {
  const { keys, parents } = locate(state, writable, typeof steps === "string" ? steps.split(".") : steps);
  if (rows !== undefined) checkRows(rows, keys, parents);
  const path = quote(keys.join("."));
  const current = own(parents.at(-1), keys.at(-1) as string);
  if (!fitsControl(value)) {
    throw new Refusal("bad_request", `${path} takes what a control can give, but got ${describe(value)}.`);
  }
  if (current !== undefined && current !== null && (!fitsControl(current) || isList(current) !== isList(value))) {
    const held = isList(current) ? "a list" : isMap(current) ? "an object" : "a single value";
    throw new Refusal("bad_request", `${path} holds ${held}, which ${describe(value)} cannot replace.`);
  }

  let next = value as Json;
  for (let depth = keys.length - 1; depth > 0; depth--) {
    const [parent, key] = [parents[depth], keys[depth] as string];
    next = isList(parent) ? parent.with(Number(key), next) : { ...(parent as JsonMap), [key]: next };
  }
  return { [keys[0] as string]: next };
}

function locate(state: JsonMap, writable: WritablePaths, steps: unknown) {
  if (!Array.isArray(steps) || steps.length === 0) {
    throw new Refusal("bad_request", 'The method "update" needs req.key: the path to set.');
  }
  const names = steps.map((step) => (typeof step === "string" ? step : "*"));
  const path = quote(names.join("."));
  const patterns = writable.filter((pattern) => covers(pattern, names));
  if (patterns.length === 0 || names.includes("__proto__")) {
    throw new Refusal("not_writable", `The browser may not set ${path}. Add the path to "writable".`);
  }
  // A browser may add a key only where the app has spelt that key out.
  const mayAdd = patterns.some((pattern) => pattern.length === names.length && pattern.at(-1) !== "*");

  const keys: string[] = [];
  const parents: Json[] = [];
  let parent: Json | undefined = state;
  for (const [depth, step] of steps.entries()) {
    const key: string = typeof step === "string" ? step : rowIndex(parent, step);
    const child: Json | undefined =
      isMap(parent) || (isList(parent) && key !== "length") ? own(parent, key) : undefined;
    if (child === undefined && !(mayAdd && depth === steps.length - 1 && isMap(parent))) {
      throw new Refusal("not_writable", `The state has nothing at ${path}. Give it a value in "initialState".`);
    }
    keys.push(key);
    parents.push(parent as Json);
    parent = child;
  }
  return { keys, parents };
}

const isRowMarks = (row: Json): row is Json & RowMarks => {
  const marks = own(row, "marks");
  return isList(marks) && [own(row, "step"), own(row, "length"), ...marks].every(Number.isInteger);
};

/** Refuses an edit that names a row by an index which now belongs to another. */
function checkRows(rows: unknown, keys: readonly string[], parents: readonly Json[]): void {
  if (!isList(rows) || rows.length > keys.length || !rows.every(isRowMarks)) {
    throw new Refusal("bad_request", "req.rows is malformed.");
  }
  for (const row of rows) {
    const list = parents[row.step];
    if (isList(list) && isDisplaced(list, Number(keys[row.step]), row)) {
      throw new Refusal(
        "not_writable",
        'The row that was edited has moved or gone. "wb-by" lets an edit follow its row.',
      );
    }
  }
}

function rowIndex(list: Json | undefined, step: Json): string {
  const by = own(step, "by");
  if (typeof by !== "string" || !isList(list)) throw new Refusal("bad_request", "A step of the path is malformed.");
  const byKeys = by.split(".");
  const index = list.findIndex((row) => byKeys.reduce<Json | undefined>(own, row) === own(step, "key"));
  if (index < 0) throw new Refusal("not_writable", "The row that was edited is no longer in the list.");
  return String(index);
}
