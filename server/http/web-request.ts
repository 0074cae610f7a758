// Between the transport's plain objects and the standard Request and Headers, which are too slow to make for every request.
import type { HttpRequest, Reply } from "../transport/transport.ts";
import { header, isRead } from "./replies.ts";

export function urlOf(request: HttpRequest): string {
  const scheme = header(request, "x-forwarded-proto")?.startsWith("https") ? "https" : "http";
  const origin = `${scheme}://${header(request, "host")}`;
  return (URL.canParse(origin) && request.headers.host ? new URL(origin).origin : "http://localhost") + request.url;
}

export function toWebRequest(request: HttpRequest, body?: Uint8Array): Request {
  const headers = new Headers();
  for (const name of Object.keys(request.headers)) headers.set(name, header(request, name) ?? "");
  const hasBody = body && body.length > 0 && !isRead(request);
  return new Request(urlOf(request), {
    method: request.method,
    headers,
    signal: request.signal,
    body: hasBody ? body : undefined,
  });
}

/** Adds to a reply's headers. Cookies add up; anything else replaces. */
export function withHeaders(reply: Reply, added: Headers | undefined): Reply {
  if (!added) return reply;
  const cookies = [reply.headers["set-cookie"] ?? [], added.getSetCookie()].flat();
  const headers = {
    ...reply.headers,
    ...Object.fromEntries(added),
    ...(cookies.length > 0 && { "set-cookie": cookies }),
  };
  return { ...reply, headers };
}

export function fromWebResponse(response: Response): Reply {
  if (response.bodyUsed || response.body?.locked) {
    throw new TypeError("The Response has been read already. Make a new one each time.");
  }
  if (response.type === "error") throw new TypeError("Response.error() cannot be sent. Give a status, such as 500.");
  const headers = new Headers(response.headers);
  // These describe a connection. And fetch() has decoded the body, which leaves its length and encoding untrue.
  const stale = ["connection", "keep-alive", "transfer-encoding"];
  if (response.type !== "default") stale.push("content-encoding", "content-length");
  for (const name of stale) headers.delete(name);
  return withHeaders({ status: response.status, headers: {}, body: response.body ?? undefined }, headers);
}
