// A proxy takes PUT and DELETE to be safe to repeat, and sends them on when a process dies. A page action need not be.
import { Refusal } from "../../platform/errors.ts";
import type { Backend } from "../backend/backend.ts";
import { header } from "../http/replies.ts";
import type { HttpRequest } from "../transport/transport.ts";

/** Set by the proxy, to an id that stays the same over its tries. */
const REQUEST_HEADER = "x-wirebind-request";
const MAX_ID_LENGTH = 128;

export function mayBeRepeated(request: HttpRequest): boolean {
  return (request.method === "PUT" || request.method === "DELETE") && !!header(request, REQUEST_HEADER);
}

export async function refuseRepeat(backend: Backend, request: HttpRequest): Promise<void> {
  const id = header(request, REQUEST_HEADER) ?? "";
  if (id.length > MAX_ID_LENGTH) {
    throw new Refusal("bad_request", `X-Wirebind-Request is longer than ${MAX_ID_LENGTH} characters.`);
  }
  if ((await backend.isFirstTry?.(id)) === false) {
    throw new Refusal("unavailable", "A proxy sent this page action a second time. It may or may not have run.");
  }
}
