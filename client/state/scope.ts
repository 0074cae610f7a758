// Variables that bindings watch: the state itself, and the item of each row.
import { type Json, own } from "../../packages/protocol/json.ts";
import { readKeys, type Step } from "../../packages/protocol/path.ts";

export type Value = Json | undefined;
type Watcher = (value: Value) => void;

/** Watchers arranged by path, so that an update skips every branch whose value kept its identity. */
interface Branch {
  watchers?: Set<Watcher>;
  branches?: Map<string, Branch>;
}

export interface Scope extends Branch {
  value: Value;
  readonly parent?: Scope;
  /** The row variable. */
  readonly name?: string;
  /** The keys of the list that the row belongs to, and `wb-by`. */
  readonly list?: readonly string[];
  readonly by?: string | null;
  /** The row's key, or its index when there is no `wb-by`. */
  key?: Value;
}

export const root: Scope = { value: undefined };

/** The scope that a path starts from, and the keys that remain below it. */
export function resolve(scope: Scope, keys: readonly string[]): [Scope, readonly string[]] {
  if (!scope.parent) return [scope, keys];
  if (scope.name !== keys[0]) return resolve(scope.parent, keys);
  // A list and its items can each have an error, so errors go by their whole path.
  return [scope, `${keys}`.startsWith("$form,errors") ? ["errors", keys.slice(2).join(".")] : keys.slice(1)];
}

export function read(scope: Scope, path: readonly string[]): Value {
  const [owner, keys] = resolve(scope, path);
  return readKeys(owner.value, keys);
}

/** The way from the top of the state to a path that may start at a row variable. */
export function stepsTo(scope: Scope, path: readonly string[]): Step[] {
  const [{ parent, list = [], by, key = null }, keys] = resolve(scope, path);
  return parent ? [...stepsTo(parent, list), by ? { by, key } : `${key}`, ...keys] : [...keys];
}

/** Calls `watcher` whenever the value at the path changes. Returns the way to stop. */
export function watch(scope: Scope, path: readonly string[], watcher: Watcher): () => void {
  const [owner, keys] = resolve(scope, path);
  let branch: Branch = owner;
  for (const key of keys) {
    branch.branches ??= new Map();
    const next = branch.branches.get(key) ?? {};
    branch.branches.set(key, next);
    branch = next;
  }
  branch.watchers ??= new Set();
  const watchers = branch.watchers.add(watcher);
  return () => watchers.delete(watcher);
}

export function setValue(scope: Scope, value: Value): void {
  const before = scope.value;
  scope.value = value;
  notify(scope, before, value);
}

function notify({ watchers, branches }: Branch, before: Value, after: Value): void {
  if (before === after) return;
  for (const watcher of watchers ?? []) watcher(after);
  for (const [key, branch] of branches ?? []) notify(branch, own(before, key), own(after, key));
}
