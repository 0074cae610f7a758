// Headers that app code has set. `Headers` takes more than HTTP can carry, and knows nothing of the connection.
import { whyDropped } from "../../features/cookies/browser-rules.ts";
import { BadResult, quote } from "../../platform/errors.ts";
import type { Logger } from "../../platform/log.ts";
import type { Reply } from "../transport/transport.ts";

const CONTROL_CHARACTER = /[^\t -~\x80-\xff]/;

/** The transport decides how a reply is framed, and what becomes of its connection. */
const OF_THE_CONNECTION = new Set(["connection", "keep-alive", "transfer-encoding", "trailer", "expect"]);

export function checkHeaders(headers: Headers): void {
  for (const [name, value] of headers) {
    if (CONTROL_CHARACTER.test(value)) {
      throw new BadResult(
        `The response header "${name}" cannot hold a control character, but is ${quote(value)}. Encode it, as with encodeURIComponent.`,
      );
    }
    if (name === "content-length" && !/^\d{1,15}$/.test(value)) {
      throw new BadResult(`The response header "content-length" must be a number of bytes, but is ${quote(value)}.`);
    }
  }
}

/** The reply still goes out, since its app may be passing on a cookie of someone else's that it can do without. */
export function reportDroppedCookies({ headers }: Reply, logger: Logger): void {
  const lines = headers["set-cookie"];
  if (!lines) return;
  for (const problem of [lines].flat().map(whyDropped)) if (problem) logger.error({}, problem);
}

/** Adds checked headers to a reply's. Cookies and `Vary` add up; anything else replaces. */
export function withHeaders(reply: Reply, added: Headers | undefined): Reply {
  if (!added) return reply;
  const cookies = [reply.headers["set-cookie"] ?? [], added.getSetCookie()].flat();
  const varied = [reply.headers.vary ?? [], added.get("vary") ?? []].flat().flatMap((list) => list.split(/\s*,\s*/));
  const headers = {
    ...reply.headers,
    ...Object.fromEntries([...added].filter(([name]) => !OF_THE_CONNECTION.has(name))),
    ...(cookies.length > 0 && { "set-cookie": cookies }),
    ...(varied.length > 0 && { vary: [...new Set(varied)].join(", ") }),
  };
  // Each character of a header is a byte, but Node sends the headers as UTF-8 when a string follows them.
  const body = typeof reply.body === "string" ? Buffer.from(reply.body) : reply.body;
  return { status: reply.status, headers, body };
}

/** Those that still hold when another body is sent than the app had in mind. */
export function withoutBodyHeaders(headers: Headers | undefined): Headers | undefined {
  const describesBody = /^(content-(type|length|encoding|disposition|range)|etag|last-modified)$/;
  return headers && new Headers([...headers].filter(([name]) => !describesBody.test(name)));
}
