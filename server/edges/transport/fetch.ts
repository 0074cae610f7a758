// A standard Request in, a Response out.
import { addedUp } from "./host-headers.ts";
import { ignore } from "./node-http.ts";
import { lostBody } from "./parsed-body.ts";
import { tidyTarget } from "./request-target.ts";
import type { HttpRequest, Reply } from "./transport.ts";

export function fromRequest(request: Request, peer: string | undefined): HttpRequest {
  const { url, host } = tidyTarget(request.url);
  return {
    method: request.method.toUpperCase(),
    url,
    headers: { host, ...Object.fromEntries(request.headers) },
    peer,
    isEncrypted: request.url.startsWith("https:"),
    get signal() {
      return request.signal;
    },
    body() {
      if (request.bodyUsed) lostBody("Give app.fetch a copy, as Hono's cloneRawRequest makes.");
      return chunksOf(request);
    },
  };
}

/** Leaving early does not cancel the stream, since some servers would then close the connection. */
async function* chunksOf({ body }: Request): AsyncIterable<Uint8Array> {
  if (body) yield* body.values({ preventCancel: true });
}

export function toResponse(
  { status, headers: own, body }: Reply,
  method: string,
  hosts: Headers = new Headers(),
): Response {
  const headers = new Headers(hosts);
  // They would describe some other body.
  for (const name of ["content-type", "content-length", "content-encoding"]) headers.delete(name);
  const hostsValue = (name: string) => (name === "set-cookie" ? hosts.getSetCookie() : hosts.get(name));
  for (const [name, values] of Object.entries(addedUp(own, hostsValue))) {
    headers.delete(name);
    for (const value of [values].flat()) headers.append(name, value);
  }
  const isHead = method === "HEAD";
  const isBodiless = status === 204 || status === 205 || status === 304;
  if (typeof body === "object" && !ArrayBuffer.isView(body)) {
    if (isHead || isBodiless) body.cancel().catch(ignore);
    return new Response(isHead || isBodiless ? null : body, { status, headers });
  }
  // Given text, a Response would make up a Content-Type.
  const bytes = typeof body === "object" ? body : Buffer.from(body ?? "");
  if (!isBodiless && !(isHead && own["content-length"])) headers.set("content-length", String(bytes.length));
  return new Response(isHead || isBodiless || bytes.length === 0 ? null : bytes, { status, headers });
}
