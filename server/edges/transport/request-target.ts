const ABSOLUTE = /^https?:\/\/(?:[^/?#]*@)?([^/?#]*)/i;
const NEEDS_TIDYING = /^[^/]|[^!"$-~]/;

/** Whether a request's target is already a path and a query in ASCII, as all that browsers send are. */
export const isTidy = (target: string) => !NEEDS_TIDYING.test(target);

/**
 * The path and query of a target that has one character for each byte. `GET http://a/b` also names the host, which
 * then overrules the Host header (RFC 9112, section 3.2.2).
 */
export function tidyTarget(target: string): { url: string; host?: string } {
  const [origin = "", host] = ABSOLUTE.exec(target) ?? [];
  const rest = target
    .slice(origin.length)
    .replace(/#.*/s, "")
    .replace(/[^!-~]/g, (byte) => `%${Buffer.from(byte, "latin1").toString("hex").toUpperCase()}`);
  return { url: origin && !rest.startsWith("/") ? `/${rest}` : rest, host };
}
