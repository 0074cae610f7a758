import type { HttpRequest } from "../transport/transport.ts";
import { header } from "./replies.ts";

/** Whether a browser made this request on behalf of another site. A request with neither header is not a browser's. */
export function isCrossSite(request: HttpRequest, allowedOrigins: readonly string[]): boolean {
  const origin = header(request, "origin");
  if (origin !== undefined && allowedOrigins.includes(origin)) return false;
  // The browser's own verdict holds behind any proxy. "same-site" is a sibling domain, which may be someone else's.
  const site = header(request, "sec-fetch-site");
  if (site !== undefined) return site !== "same-origin" && site !== "none";
  if (origin === undefined) return false;
  if (!URL.canParse(origin)) return true;

  // The scheme is not compared, since TLS may end at a proxy. A page cannot set the proxy's headers on a socket or a form.
  const { protocol, host } = new URL(origin);
  const forwarded = /(?:^|[;,\s])host="?([^";,\s]+)/i.exec(header(request, "forwarded") ?? "")?.[1];
  const hosts = [header(request, "host"), header(request, "x-forwarded-host")?.split(",")[0]?.trim(), forwarded];
  return !hosts.some(
    (own) => own && URL.canParse(`${protocol}//${own}`) && new URL(`${protocol}//${own}`).host === host,
  );
}
