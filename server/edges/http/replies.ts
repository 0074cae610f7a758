import type { HttpRequest, Reply } from "../transport/transport.ts";

export function header(request: HttpRequest, name: string): string | undefined {
  const value = request.headers[name];
  return Array.isArray(value) ? value.join(", ") : value;
}

export function textReply(status: number, text: string, headers?: Reply["headers"]): Reply {
  return { status, headers: { "content-type": "text/plain; charset=utf-8", ...headers }, body: `${text}\n` };
}

/** The reply that `If-Match` or `If-None-Match` calls for in place of a file with these validators, if any. */
export function checkConditions(request: HttpRequest, headers: { readonly etag: string }): Reply | undefined {
  const { etag } = headers;
  const tagsOf = (name: string) =>
    header(request, name)
      ?.split(",")
      .map((tag) => tag.trim());
  const isSame = (tag: string) => tag === "*" || (tag === etag && !tag.startsWith("W/"));
  if (tagsOf("if-match")?.some(isSame) === false) return { status: 412, headers: {} };
  // A proxy that compresses marks tags as weak, which does not matter to a cache.
  const bare = (tag: string) => tag.replace(/^W\//, "");
  const isCached = tagsOf("if-none-match")?.some((tag) => tag === "*" || bare(tag) === bare(etag));
  return isCached ? { status: 304, headers } : undefined;
}

export function isHtmx(request: HttpRequest): boolean {
  return request.headers["hx-request"] === "true";
}

/** On Back, htmx may fetch a page again, and takes the reply for the whole of it. */
export function isHistoryRestore(request: HttpRequest): boolean {
  return request.headers["hx-history-restore-request"] === "true";
}

/** For a reply that differs for htmx. Without it, Back may show one from the cache in place of the other. */
export const VARY_BY_HTMX = { vary: "HX-Request" };

export const HTML_TYPE = "text/html; charset=utf-8";
export const JSON_TYPE = "application/json; charset=utf-8";

/** Tells htmx to leave the page as it is. */
export const NO_SWAP = { "hx-reswap": "none" };

export function isRead({ method }: HttpRequest): boolean {
  return method === "GET" || method === "HEAD";
}

export const isRedirect = ({ status }: Reply) => [301, 302, 303, 307, 308].includes(status);
