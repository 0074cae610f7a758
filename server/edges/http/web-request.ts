// Between the transport's plain objects and the standard Request and Headers, which are too slow to make for every request.
import { isUtf8 } from "node:buffer";
import type { HttpRequest, Reply } from "../transport/transport.ts";
import { checkHeaders, withHeaders } from "./app-headers.ts";
import { header, isRead } from "./replies.ts";

/** A header that claims HTTPS is believed, since a false claim harms only the one who makes it. */
export function isSecure(request: HttpRequest): boolean {
  if (request.isEncrypted || header(request, "x-forwarded-proto")?.startsWith("https")) return true;
  return /^[^,]*\bproto="?https/i.test(header(request, "forwarded") ?? "");
}

export function urlOf(request: HttpRequest): string {
  const scheme = isSecure(request) ? "https" : "http";
  const origin = `${scheme}://${header(request, "host")}`;
  const path = request.url.startsWith("/") ? request.url : "/";
  return (URL.canParse(origin) && request.headers.host ? new URL(origin).origin : "http://localhost") + path;
}

export function toWebRequest(request: HttpRequest, body?: Uint8Array): Request {
  const headers = new Headers();
  for (const name of Object.keys(request.headers)) headers.set(name, header(request, name) ?? "");
  const hasBody = body && body.length > 0 && !isRead(request);
  const made = new Request(urlOf(request), {
    method: request.method,
    headers,
    signal: request.signal,
    body: hasBody ? body : undefined,
  });
  decodeLastEventId(made.headers);
  return made;
}

/** An EventSource sends the id as UTF-8, and `Headers` can store only bytes. So `get` alone gives it as text. */
function decodeLastEventId(headers: Headers): void {
  const sent = headers.get("last-event-id");
  if (!sent || !/[^ -~]/.test(sent)) return;
  const bytes = Buffer.from(sent, "latin1");
  if (!isUtf8(bytes)) return;
  const get = headers.get.bind(headers);
  const value = (name: string) => (/^last-event-id$/i.test(name) && get(name) === sent ? String(bytes) : get(name));
  Object.defineProperty(headers, "get", { value });
}

export function fromWebResponse(response: Response): Reply {
  if (response.bodyUsed || response.body?.locked) {
    throw new TypeError("The Response has been read already. Make a new one each time.");
  }
  if (response.type === "error") throw new TypeError("Response.error() cannot be sent. Give a status, such as 500.");
  const { status } = response;
  if (!Number.isInteger(status) || status < 200 || status > 999) {
    throw new TypeError(`A Response with the status ${status} cannot be sent.`);
  }
  const headers = new Headers(response.headers);
  // fetch() has decoded the body, which leaves its length and encoding untrue.
  if (response.type !== "default") for (const name of ["content-encoding", "content-length"]) headers.delete(name);
  checkHeaders(headers);
  return withHeaders({ status, headers: {}, body: response.body ?? undefined }, headers);
}
