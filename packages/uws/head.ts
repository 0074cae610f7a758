// The heads of requests and replies, read and written as node:http does: each character of a header stands for a byte.
import { STATUS_CODES } from "node:http";
import type { Reply } from "../../server/internal.ts";
import { isTidy, tidyTarget } from "../../server/internal.ts";
import type { UwsRequest, UwsResponse } from "./module.ts";

const NON_ASCII = /[^\0-\x7f]/;

/** These cannot be lists, so a repeat is dropped. */
const SINGLE = new Set([
  ...["age", "authorization", "content-length", "content-type", "etag", "expires", "from", "host"],
  ...["if-modified-since", "if-unmodified-since", "last-modified", "location", "max-forwards"],
  ...["proxy-authorization", "referer", "retry-after", "server", "user-agent"],
]);

/** uWebSockets.js has decoded the bytes as UTF-8. */
const asBytes = (text: string) => (NON_ASCII.test(text) ? Buffer.from(text).toString("latin1") : text);

export function readHead(request: UwsRequest) {
  const headers: Record<string, string> = Object.create(null);
  request.forEach((name, text) => {
    const value = asBytes(text);
    const before = headers[name];
    if (before === undefined) headers[name] = value;
    else if (!SINGLE.has(name)) headers[name] = `${before}${name === "cookie" ? "; " : ", "}${value}`;
  });
  const query = request.getQuery();
  const target = request.getUrl() + (query ? `?${query}` : "");
  const { url, host } = isTidy(target) ? { url: target, host: undefined } : tidyTarget(asBytes(target));
  if (host) headers.host = host;
  return { method: request.getMethod().toUpperCase(), url, headers };
}

export function writeHead(response: UwsResponse, { status, headers }: Reply): void {
  response.writeStatus(`${status} ${STATUS_CODES[status] ?? "unknown"}`);
  const write = (name: string, value: string) =>
    response.writeHeader(name, NON_ASCII.test(value) ? Buffer.from(value, "latin1") : value);
  for (const [name, values] of Object.entries(headers)) {
    // uWebSockets.js writes these itself.
    if (name === "content-length" || name === "connection" || name === "date") continue;
    if (typeof values === "string") write(name, values);
    else for (const value of values) write(name, value);
  }
}
