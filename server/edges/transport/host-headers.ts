import type { Reply } from "./transport.ts";

const listOf = (value: unknown) => [value ?? []].flat().map(String);

/** Of the headers that a host server has set and the reply has too, these add up. For any other, the reply's counts. */
export function addedUp(own: Reply["headers"], hostsValue: (name: string) => unknown): Reply["headers"] {
  const headers = { ...own };
  // A browser enforces each of several policies, so the host's is never weakened.
  for (const name of ["set-cookie", "content-security-policy"]) {
    if (own[name]) headers[name] = [...listOf(hostsValue(name)), ...listOf(own[name])];
  }
  const hostsCaching = listOf(hostsValue("cache-control")).join(", ");
  // Every reply has a rule for caches, and the one that it has by default must not loosen the host's.
  if (/\bno-store\b/i.test(hostsCaching) && own["cache-control"] === "private, no-cache")
    headers["cache-control"] = hostsCaching;
  if (own.vary) {
    const names = [...listOf(hostsValue("vary")), ...listOf(own.vary)].flatMap((list) => list.split(/\s*,\s*/));
    headers.vary = [...new Map(names.map((name) => [name.toLowerCase(), name])).values()].join(", ");
  }
  return headers;
}
