import { diff } from "../../packages/protocol/diff.ts";
import { type Json, type JsonMap, own, putOwn } from "../../packages/protocol/json.ts";
import { BadResult } from "../platform/errors.ts";
import { seal } from "./seal.ts";

/** A checked method result. */
export interface Change {
  readonly diffs: JsonMap;
  /** The DOM actions, as JSON. */
  readonly actions?: string;
  readonly newState?: JsonMap;
  /** Called at the commit, by which time nothing may throw. Gives more entries for the patch, as JSON. */
  readonly commit?: () => string;
  /** A key to send whole, whatever the browser holds. */
  readonly resend?: string;
  /** For a change that many instances share: the last patch made for each key, and the values it lies between. */
  readonly encoded?: Map<string, { before: Json | undefined; value: Json; entry: string }>;
}

export const NO_DIFFS: JsonMap = Object.freeze({});

export interface Values {
  /** What methods see. */
  readonly state: JsonMap;
  /** What the browser holds: every diff sent so far, and the derived values. Often the same object as `state`. */
  readonly shown: JsonMap;
}

export type Derivations = readonly (readonly [name: string, derive: (state: never) => unknown])[];

/** Works out the values after a change and the patch, as JSON or "", that takes the browser there. Changes nothing. */
export function advance(
  before: Values,
  change: Change,
  derivations: Derivations,
  needsPatch: boolean,
): Values & { readonly patch: string } {
  if (change.diffs === NO_DIFFS && derivations.length === 0) {
    return { state: change.newState ?? before.state, shown: before.shown, patch: "" };
  }
  const state = change.newState ?? Object.freeze({ ...before.state, ...change.diffs });
  const sent = derivations.length > 0 ? withDerived(change.diffs, state, before.shown, derivations) : change.diffs;
  const inStep = before.shown === before.state && sent === change.diffs && !change.newState;
  const shown = inStep ? state : { ...before.shown, ...sent };

  let entries = "";
  for (const key of needsPatch ? Object.keys(sent) : []) {
    const held = key === change.resend ? undefined : own(before.shown, key);
    const shared = change.encoded && Object.hasOwn(change.diffs, key) ? change.encoded : undefined;
    const entry = encodeEntry(key, held, sent[key] as Json, shared);
    if (entry) entries += entries ? `,${entry}` : entry;
  }
  return { state, shown, patch: entries && `{${entries}}` };
}

function encodeEntry(key: string, before: Json | undefined, value: Json, shared: Change["encoded"]): string {
  const made = shared?.get(key);
  if (made && made.before === before && made.value === value) return made.entry;
  const patch = diff(before, value);
  const entry = patch === undefined ? "" : `${encode(key)}:${encode(patch)}`;
  shared?.set(key, { before, value, entry });
  return entry;
}

const NEEDS_NO_ESCAPES = /^[\w$-]*$/;

/** As `JSON.stringify`, whose setting up costs more than writing a number or a short name does. */
function encode(value: unknown): string {
  if (typeof value === "number") return `${value}`;
  return typeof value === "string" && NEEDS_NO_ESCAPES.test(value) ? `"${value}"` : JSON.stringify(value);
}

/** One change after another, where the second has only diffs. */
export function withDiffs(change: Change | undefined, { diffs, encoded }: Change): Change {
  const newState = change?.newState && Object.freeze({ ...change.newState, ...diffs });
  return { ...change, diffs: { ...change?.diffs, ...diffs }, newState, encoded };
}

export function checkNotInState(derivedName: string, state: JsonMap): void {
  if (!Object.hasOwn(state, derivedName)) return;
  throw new BadResult(`"${derivedName}" is derived, so it cannot be in the state too. Rename one of them.`);
}

function withDerived(diffs: JsonMap, state: JsonMap, shown: JsonMap, derivations: Derivations): JsonMap {
  const sent: Record<string, Json> = { ...diffs };
  for (const [name, derive] of derivations) {
    checkNotInState(name, state);
    putOwn(sent, name, seal(derive(state as never) ?? null, `derived.${name}`, own(shown, name)));
  }
  return sent;
}
