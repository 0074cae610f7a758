// The cookies that a browser drops without a word.
import { parseSetCookie } from "cookie";
import { quote } from "../../platform/errors.ts";

const MAX_COOKIE_BYTES = 4096;
const MAX_ATTRIBUTE_BYTES = 1024;

/** Why a browser would not keep the cookie of this Set-Cookie line as it is written, if it would not. */
export function whyDropped(line: string): string | undefined {
  const { name, path, domain, secure, httpOnly, sameSite, partitioned } = parseSetCookie(line);
  const cookie = `The cookie ${quote(name)}`;
  const [pair = ""] = line.split(";");
  if (/[^\t -~\x80-\xff]/.test(line)) return `${cookie} has a control character.`;
  if (pair.length > MAX_COOKIE_BYTES) {
    return `${cookie} is ${pair.length} bytes, and browsers drop one over ${MAX_COOKIE_BYTES}.`;
  }
  if (Math.max(path?.length ?? 0, domain?.length ?? 0) > MAX_ATTRIBUTE_BYTES) {
    return `${cookie} has a path or a domain of over ${MAX_ATTRIBUTE_BYTES} bytes, which browsers ignore.`;
  }
  const prefix = /^__(host-http|host|secure|http)-/i.exec(name)?.[0] ?? "";
  const needs = (what: string, cause: string) => `${cookie} ${cause}, so browsers drop it unless it ${what}.`;
  const named = `starts with ${prefix}`;
  if (!secure && prefix) return needs("is secure", named);
  if (!secure && sameSite === "none") return needs("is secure", 'has sameSite "none"');
  if (!secure && partitioned) return needs("is secure", "is partitioned");
  if (/host/i.test(prefix) && path !== "/") return needs('has the path "/"', named);
  if (/host/i.test(prefix) && domain) return needs("has no domain", named);
  if (/http/i.test(prefix) && !httpOnly) return needs("is httpOnly", named);
  return undefined;
}
