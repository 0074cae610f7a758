/** A malformed URL in a page's markup is no reason to fail, and stays as it is. */
export function resolve(url: string, base: string | URL): string {
  try {
    return new URL(url, base).href;
  } catch {
    return url;
  }
}

/** What the relative URLs of `page` start from, when it is shown at `url`. */
export function baseOf(page: Document, url: URL): URL {
  try {
    return new URL(page.querySelector("base[href]")?.getAttribute("href") ?? "", url);
  } catch {
    return url;
  }
}
