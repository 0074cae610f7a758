import { equal, type Json } from "../../packages/protocol/json.ts";
import { describe } from "../platform/errors.ts";
import { isPromise } from "../platform/maybe-promise.ts";
import { isObject } from "./check-options.ts";
import { type Identity, itself, personWithKey } from "./identity.ts";
import { seal } from "./seal.ts";

/** Whom to sign out: one person, by an identity of theirs or by their `identityKey`; or all that a function picks. */
export type Whom = { readonly identity: Identity } | { readonly key: Json } | ((identity: Identity) => unknown);

export interface Selection {
  readonly matches: (identity: Identity) => unknown;
  /** As `personOf` gives it, when one person is meant. */
  readonly person?: Identity;
  /** The identity by which that person was named, if any. */
  readonly identity?: Identity;
}

export function select(whom: Whom, personOf: (identity: Identity) => Identity): Selection {
  if (typeof whom === "function") return { matches: (identity) => refusePromise(whom(identity)) };
  const [[name, given] = [], ...others] = isObject(whom) ? Object.entries(whom) : [];
  if ((name !== "identity" && name !== "key") || others.length > 0) {
    throw new TypeError(
      `disconnect takes a function (identity) => boolean, { identity } or { key }, but got ${describe(whom)}.`,
    );
  }
  if (given === undefined || given === null)
    throw new TypeError(`disconnect: "${name}" is ${given}, so it names nobody.`);
  if (name === "key" && personOf === itself) {
    throw new TypeError('disconnect: "key" needs the option identityKey of createApp. Without it, give { identity }.');
  }
  const value = seal(given, `disconnect: ${name}`);
  const identity = name === "identity" ? (value as Identity) : undefined;
  const person = name === "identity" ? personOf(identity) : personWithKey(value);
  return { matches: (other) => equal(personOf(other), person), person, identity };
}

/** A promise is truthy, and would sign everyone out. */
function refusePromise(verdict: unknown): unknown {
  if (!isPromise(verdict)) return verdict;
  verdict.then(undefined, () => {});
  throw new TypeError("The function given to disconnect cannot be async. Find out first whom to sign out.");
}
