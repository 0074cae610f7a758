// A host's middleware may have read the body before the app sees the request. What it made of it becomes bytes again.
import type { IncomingMessage } from "node:http";
import type { HttpRequest } from "./transport.ts";

type Body = Pick<HttpRequest, "headers" | "body">;

/** `body` is where Express's parsers put their result. Nest and Firebase keep the bytes too, as `rawBody`. */
type Parsed = IncomingMessage & { body?: unknown; rawBody?: unknown };

/** A mistake in the server and not the client's, so it is no refusal, and gets logged. */
export function lostBody(cure: string): never {
  throw new Error(`The host server has read this request's body, and Wirebind cannot have it again. ${cure}`);
}

/** Undefined while the body is still to be read. */
export function parsedBody(incoming: Parsed, given: HttpRequest["headers"]): Body | undefined {
  if (!incoming.readableDidRead && !incoming.readableEnded) return undefined;
  const type = incoming.headers["content-type"] ?? "";
  // A parser has undone any compression, and the length is no longer known.
  const { "content-encoding": _encoding, "content-length": _length, ...headers } = given;
  const bytes = incoming.readableDidRead ? [incoming.rawBody, incoming.body].find(Buffer.isBuffer) : Buffer.alloc(0);
  const content = () => bytes ?? Buffer.from(toText(incoming, type));
  const isRecoded = !bytes && /charset=/i.test(type);
  return {
    headers: isRecoded ? { ...headers, "content-type": type.replace(/charset=[^;]*/i, "charset=utf-8") } : headers,
    body: () => inOneChunk(content()),
  };
}

async function* inOneChunk(bytes: Uint8Array): AsyncIterable<Uint8Array> {
  yield bytes;
}

function toText({ body, headers }: Parsed, type: string): string {
  if (/^multipart\//i.test(type)) lostBody("Use the multipart parser only on the host's own routes.");
  if (body !== undefined && /^application\/([^;]+\+)?json\s*(;|$)/i.test(type)) {
    const json = JSON.stringify(body);
    // A string is a parsed JSON string, or JSON that was read as text. Only the first fits in what was sent.
    const isComparable = !headers["content-encoding"] && !/utf-(16|32)/i.test(type);
    if (typeof body !== "string" || (isComparable && Buffer.byteLength(json) <= Number(headers["content-length"])))
      return json;
  }
  if (typeof body === "string") return body;
  if (body && /^application\/x-www-form-urlencoded/i.test(type)) {
    return String(new URLSearchParams(Object.entries(body).flatMap(([name, value]) => toPairs(name, value))));
  }
  return lostBody("Put app.middleware before whatever reads it, or leave the bytes in req.body.");
}

/** Undoes the nesting of an "extended" parser. */
function toPairs(name: string, value: unknown): [string, string][] {
  if (typeof value !== "object" || value === null) return [[name, String(value ?? "")]];
  if (Array.isArray(value) && value.every((item) => typeof item !== "object")) {
    // A name that came once gives a list only if it said so.
    return value.map((item) => [value.length === 1 ? `${name}[]` : name, String(item)]);
  }
  return Object.entries(value).flatMap(([key, item]) => toPairs(`${name}[${key}]`, item));
}
