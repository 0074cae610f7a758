import { isList, type Json, type JsonList, type JsonMap, own, putOwn } from "./json.ts";

/** How to get from one value to the next. docs/reference/protocol.md has an example of each form. */
export type Patch =
  | null
  | boolean
  | number
  | string
  | ChildPatches
  | readonly ["=", JsonList | JsonMap]
  | readonly ["-"]
  | readonly ["+", text: string, keepStart?: number, keepEnd?: number]
  | readonly ["~", pieces: readonly Piece[], children?: ChildPatches];

/** Patches by key, or by index for a list. */
export type ChildPatches = { readonly [key: string]: Patch };

/** Numbers come in pairs, the start and length of a run of the old list. A list holds new items. */
export type Piece = number | JsonList;

const isOperation = isList as (patch: object) => patch is Extract<Patch, readonly unknown[]>;

/** Returns the patched value. What did not change keeps its identity, which is how bindings skip it. */
export function applyPatch(value: Json | undefined, patch: Patch): Json | undefined {
  if (typeof patch !== "object" || patch === null) return patch;
  if (!isOperation(patch)) return patchChildren(isList(value) ? [...value] : { ...(value as JsonMap) }, patch);
  if (patch[0] === "=") return patch[1];
  if (patch[0] === "~") return patchChildren(assemble(value as JsonList, patch[1]), patch[2] ?? {});
  if (patch[0] === "+") {
    const text = value as string;
    return text.slice(0, patch[2]) + patch[1] + text.slice(text.length - (patch[3] ?? 0));
  }
  return undefined;
}

function patchChildren(copy: Json[] | Record<string, Json>, patches: ChildPatches): Json {
  for (const key of Object.keys(patches)) {
    const child = applyPatch(own(copy, key), patches[key] as Patch);
    if (child === undefined) delete (copy as Record<string, Json>)[key];
    else putOwn(copy as Record<string, Json>, key, child);
  }
  return copy;
}

function assemble(old: JsonList, pieces: readonly Piece[]): Json[] {
  const list: Json[] = [];
  for (let index = 0; index < pieces.length; index++) {
    const piece = pieces[index] as Piece;
    for (const item of isList(piece) ? piece : old.slice(piece, piece + (pieces[++index] as number))) list.push(item);
  }
  return list;
}
