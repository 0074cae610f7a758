import type { HttpRequest, Reply } from "../transport/transport.ts";

export function header(request: HttpRequest, name: string): string | undefined {
  const value = request.headers[name];
  return Array.isArray(value) ? value.join(", ") : value;
}

export function textReply(status: number, text: string, headers?: Reply["headers"]): Reply {
  const plain = { "content-type": "text/plain; charset=utf-8", "x-content-type-options": "nosniff" };
  return { status, headers: { ...plain, ...headers }, body: `${text}\n` };
}

/** Whether the client's copy is current. A proxy that compresses marks tags as weak, so that mark is ignored. */
export function isCached(request: HttpRequest, etag: string): boolean {
  const bare = (tag: string) => tag.trim().replace(/^W\//, "");
  const tags = header(request, "if-none-match")?.split(",") ?? [];
  return tags.some((tag) => bare(tag) === "*" || bare(tag) === bare(etag));
}

export function isHtmx(request: HttpRequest): boolean {
  return request.headers["hx-request"] === "true";
}

export const HTML_TYPE = "text/html; charset=utf-8";
export const JSON_TYPE = "application/json; charset=utf-8";

/** Tells htmx to leave the page as it is. */
export const NO_SWAP = { "hx-reswap": "none" };

export function isRead({ method }: HttpRequest): boolean {
  return method === "GET" || method === "HEAD";
}
