// Fetches a link's target, and follows its redirects as a browser's navigation does.
import { LINK_HEADER, LOCATION_HEADER } from "../../../packages/protocol/frames.ts";
import { withOwnNonce } from "./nonce.ts";

const MAX_REDIRECTS = 20;

export interface Fetched {
  /** Where the redirects have led, with the fragment that a full load would have. */
  readonly url: URL;
  /** It is no HTML, so loading it may well leave the page where it is. */
  readonly isDownload?: boolean;
  /** Absent when `url` has to be loaded in full. */
  readonly page?: { readonly text: string; readonly headers: Headers };
}

/** Only the browser can find and highlight the text of a `#:~:text=` fragment. */
export const hasTextFragment = (url: URL) => url.hash.includes(":~:");
const isFetchable = (url: URL) => url.origin === location.origin && !hasTextFragment(url);

const isHtml = (headers: Headers) =>
  /^text\/html/i.test(headers.get("content-type") ?? "") &&
  /^(inline|$)/i.test(headers.get("content-disposition") ?? "");

/** A target with no fragment of its own inherits one. */
function redirected(from: URL, target: string): URL {
  // A header's bytes are read as Latin-1, where a navigation takes them for UTF-8.
  const ascii = target.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);
  return new URL(ascii.includes("#") ? ascii : ascii + (/#.*/.exec(from.href)?.[0] ?? ""), from);
}

export async function fetchPage(start: URL, signal: AbortSignal): Promise<Fetched> {
  let url = start;
  try {
    for (let count = 0; count <= MAX_REDIRECTS && isFetchable(url); count++) {
      const response = await fetch(url, {
        signal,
        headers: { accept: "text/html", [LINK_HEADER]: "1" },
        cache: "no-store",
        mode: "same-origin",
      });
      // The redirects of a proxy or of an older server are followed by `fetch`.
      if (response.redirected) url = redirected(url, response.url);
      const { headers } = response;
      const target = headers.get(LOCATION_HEADER);
      if (target === null)
        return response.ok && isHtml(headers)
          ? { url, page: { text: withOwnNonce(await response.text(), headers), headers } }
          : { url, isDownload: !isHtml(headers) };
      const next = redirected(url, target);
      // Given to `location`, a javascript: URL would run. The browser knows which schemes a redirect may have.
      if (!/^https?:$/.test(next.protocol)) break;
      url = next;
    }
  } catch {
    // The full load shows the failure.
  }
  return { url };
}
