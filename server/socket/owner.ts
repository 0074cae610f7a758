import { createHash } from "node:crypto";
import { isMap, type Json } from "../../packages/protocol/json.ts";
import type { Identity } from "../settings.ts";

const sortKeys = (_key: string, value: Json) =>
  isMap(value) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value;

/**
 * A mark of an identity, which a document repeats in each join. If the cookie has changed hands by then, the calls and
 * the text that wait in that document must not go to a fresh instance of the new user.
 */
export function ownerMark(identity: Identity): string | undefined {
  if (identity === undefined) return undefined;
  return createHash("sha256").update(JSON.stringify(identity, sortKeys)).digest("base64url").slice(0, 12);
}
