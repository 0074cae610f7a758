// Checks on a method and a request that app code hands to `trigger` or `pub`.

import type { JsonMap } from "../../../packages/protocol/json.ts";
import { describe } from "../../platform/errors.ts";
import { abandon } from "../../values/abandon.ts";
import { isPlainObject, seal } from "../../values/seal.ts";
import { isMethod } from "./method.ts";

export function nameOf(method: unknown, caller: string): string {
  if (isMethod(method)) return method.name;
  if (typeof method === "string" && method) return method;
  throw new TypeError(`${caller} takes a method or its name, but got ${describe(method)}.`);
}

/** A request may wait in a backend or cross to another process, so it must be JSON. */
export function sealRequest(req: unknown, caller: string): JsonMap {
  if (req === undefined) return Object.freeze({});
  if (!isPlainObject(req)) {
    throw abandon(req, new TypeError(`${caller} takes a request such as { value }, but got ${describe(req)}.`));
  }
  const given = Object.entries(req).filter(([, value]) => value !== undefined);
  return seal(Object.fromEntries(given), `${caller}: req`) as JsonMap;
}
