import { type Json, own } from "./json.ts";

export interface Path {
  /** How many "!" come first: 0, 1 or 2. */
  readonly nots: number;
  readonly keys: readonly [string, ...string[]];
}

/** One step into the state, as `wb-model` sends it. A keyed row is named by its key, since its index may have moved. */
export type Step = string | { readonly by: string; readonly key: Json };

const KEY = /^[\p{L}\p{M}\p{N}_$-]+$/u;

export function parsePath(text: string): Path {
  const trimmed = text.trim();
  const keys = trimmed.replace(/^!!?/, "").split(".") as [string, ...string[]];
  if (!keys.every((key) => KEY.test(key))) {
    throw new Error(`${JSON.stringify(text)} is not a path, such as user.name or !done. Compute in "derived".`);
  }
  return { nots: trimmed.search(/[^!]/), keys };
}

/** The value as the path's "!" or "!!" shows it. */
export function viewed(path: Path, value: Json | undefined): Json | undefined {
  return path.nots ? !value === (path.nots === 1) : value;
}

export function readKeys(value: Json | undefined, keys: readonly string[], from = 0): Json | undefined {
  let found = value;
  for (let index = from; index < keys.length; index++) found = own(found, keys[index] as string);
  return found;
}
