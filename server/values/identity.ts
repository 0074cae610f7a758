import { createHash } from "node:crypto";
import { isMap, type Json } from "../../packages/protocol/json.ts";
import { seal } from "./seal.ts";

/**
 * Add `identity` to this to type `ctx.identity` throughout an app:
 * `declare module "wirebind" { interface Register { identity: { name: string } } }`. `session` types `ctx.session`.
 */
// biome-ignore lint/suspicious/noEmptyInterface: apps add to it
export interface Register {}

/** What `authenticate` returned; undefined in an app without it. */
export type Identity = Register extends { identity: infer Own } ? Own : Json | undefined;

/** Finds an instance whoever it belongs to, for a caller that checks by other means. It counts by reference. */
export const ANYONE = Object.freeze({}) as Identity;

const sortKeys = (_key: string, value: Json) =>
  isMap(value) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value;

/** The same text for equal values, whatever the order of their keys. */
export const canonicalJson = (value: Json): string => JSON.stringify(value, sortKeys);

/**
 * A mark of an identity, which a document repeats in each join. If the cookie has changed hands by then, the calls and
 * the text that wait in that document must not go to a fresh instance of the new user.
 */
export function ownerMark(identity: Identity): string | undefined {
  if (identity === undefined) return undefined;
  return createHash("sha256")
    .update(canonicalJson(identity as Json))
    .digest("base64url")
    .slice(0, 12);
}

/** An identity as JSON: a list of one, or of none in an app without `authenticate`. */
export const wrapIdentity = (identity: Identity): Json[] => (identity === undefined ? [] : [identity]);

/** The `personOf` of an app without an `identityKey`. */
export const itself = (identity: Identity): Identity => identity;

export const personWithKey = (key: Json) => ({ identityKey: key }) as Identity;

/** An identity that has no key, as a guest's or one that an older release stored, stands for itself. */
export function personBy(keyOf: ((identity: never) => Json | undefined) | undefined): (identity: Identity) => Identity {
  if (!keyOf) return itself;
  return (identity) => {
    try {
      const key = identity === undefined ? undefined : keyOf(identity as never);
      // Compared as JSON, any two promises or dates would be the same person.
      return key === undefined || key === null ? identity : personWithKey(seal(key, "identityKey"));
    } catch {
      return identity;
    }
  };
}
