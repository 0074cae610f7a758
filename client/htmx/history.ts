// On Back, htmx fetches a page that it has no copy of, and takes any answer for that page. The browser does better.

import { LINK_HEADER, LOCATION_HEADER } from "../../packages/protocol/frames.ts";
import { reload } from "../base/storage.ts";

interface Answer {
  readonly status: number;
  readonly url: string;
  header(name: string): string | null;
}

/** Loads in full what is not simply the page of this entry, and says whether it did. */
function loadIfOther({ status, url, header }: Answer): boolean {
  const redirect = header(LOCATION_HEADER) ?? header("hx-redirect");
  const isMoved = url !== location.href.split("#")[0];
  const isPage = status === 200 && /^text\/html/i.test(header("content-type") ?? "") && !header("hx-refresh");
  if (isPage && !isMoved && !redirect) return false;
  const target = new URL(redirect ?? url, location.href);
  if (!target.hash) target.hash = location.hash;
  const isElsewhere = target.href.split("#")[0] !== location.href.split("#")[0];
  // A new entry would make Back lead here again.
  if (isElsewhere && /^https?:$/.test(target.protocol)) location.replace(target);
  else reload();
  return true;
}

// htmx 2
document.addEventListener("htmx:historyCacheMiss", (event) => {
  const { xhr } = (event as CustomEvent<{ xhr?: XMLHttpRequest }>).detail;
  const asked = location.href;
  if (xhr?.readyState === XMLHttpRequest.OPENED) xhr.setRequestHeader(LINK_HEADER, "1");
  xhr?.addEventListener("error", () => location.href === asked && reload());
  xhr?.addEventListener("readystatechange", () => {
    if (xhr.readyState !== xhr.HEADERS_RECEIVED) return;
    const answer = { status: xhr.status, url: xhr.responseURL, header: (name: string) => xhr.getResponseHeader(name) };
    if (location.href !== asked || loadIfOther(answer)) xhr.abort();
  });
});

interface Exchange {
  readonly request: { readonly headers?: Record<string, string> };
  readonly response?: { readonly raw: Response };
}

function restoring(event: Event): Exchange | undefined {
  const { ctx } = (event as CustomEvent<{ ctx?: Exchange }>).detail ?? {};
  return ctx?.request?.headers?.["HX-History-Restore-Request"] ? ctx : undefined;
}

// htmx 4
document.addEventListener("htmx:config:request", (event) => {
  const headers = restoring(event)?.request.headers;
  if (headers) headers[LINK_HEADER] = "1";
});
document.addEventListener("htmx:before:response", (event) => {
  const raw = restoring(event)?.response?.raw;
  if (raw && loadIfOther({ status: raw.status, url: raw.url, header: (name) => raw.headers.get(name) })) {
    event.preventDefault();
  }
});
document.addEventListener("htmx:error", (event) => {
  const { error } = (event as CustomEvent<{ error?: Error }>).detail ?? {};
  const exchange = restoring(event);
  if (exchange && !exchange.response && error?.name !== "AbortError") reload();
});
