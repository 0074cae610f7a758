// The cookies of one browser, for one host.
import { parseCookie, parseSetCookie } from "cookie";

const AS_IT_IS = { decode: (text: string) => text };

interface Kept {
  readonly name: string;
  readonly value: string;
  readonly path: string;
  readonly endsAt: number;
}

const isWithin = (pathname: string, path: string) => `${pathname}/`.startsWith(path.replace(/\/?$/, "/"));

export class CookieJar {
  #kept: Kept[] = [];

  /** `url` is that of the request which these Set-Cookie lines answered. */
  keep(lines: readonly string[], url: URL): void {
    for (const line of lines) {
      const { name, value = "", path: given, maxAge, expires } = parseSetCookie(line, AS_IT_IS);
      const path = given?.startsWith("/") ? given : url.pathname.replace(/\/[^/]*$/, "") || "/";
      const endsAt = maxAge === undefined ? (expires?.getTime() ?? Infinity) : Date.now() + maxAge * 1000;
      const others = this.#kept.filter((each) => each.name !== name || each.path !== path);
      this.#kept = [...others, { name, value, path, endsAt }].sort((a, b) => b.path.length - a.path.length);
    }
  }

  /** A Cookie header for this URL, or with all cookies. Those in `given` win over kept ones of the same name. */
  header(url?: URL, given: string | null = null): string {
    const own = parseCookie(given ?? "");
    const kept = this.#kept.filter(
      ({ name, path, endsAt }) => endsAt > Date.now() && !(name in own) && (!url || isWithin(url.pathname, path)),
    );
    return [given ?? [], kept.map(({ name, value }) => `${name}=${value}`)].flat().join("; ");
  }
}
