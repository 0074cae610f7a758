import { type Json, own } from "./json.ts";

export interface Path {
  readonly negated: boolean;
  readonly keys: readonly [string, ...string[]];
}

/** One step into the state, as `wb-model` sends it. A keyed row is named by its key, since its index may have moved. */
export type Step = string | { readonly by: string; readonly key: Json };

const KEY = /^[\p{L}\p{M}\p{N}_$-]+$/u;

export function parsePath(text: string): Path {
  const trimmed = text.trim();
  const negated = trimmed[0] === "!";
  const keys = trimmed.slice(+negated).split(".") as [string, ...string[]];
  if (!keys.every((key) => KEY.test(key))) {
    throw new Error(
      `${JSON.stringify(text)} is not a path, such as user.name, items.0 or !done. Compute in "derived".`,
    );
  }
  return { negated, keys };
}

export function readKeys(value: Json | undefined, keys: readonly string[], from = 0): Json | undefined {
  let found = value;
  for (let index = from; index < keys.length; index++) found = own(found, keys[index] as string);
  return found;
}
