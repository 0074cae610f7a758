// Compresses the replies that are made for one request.
import type { MaybePromise } from "../../platform/maybe-promise.ts";
import type { HttpRequest, Reply } from "../transport/transport.ts";
import { asEncoded, encode, isCompressible, MIN_BYTES, pickEncoding, varyByEncoding } from "./encodings.ts";

/** Past this many at once, replies go as they are: files, DNS and crypto wait for the same few threads. */
const MAX_WAITING = 64;

let waiting = 0;

export function compressed(reply: Reply, request: HttpRequest): MaybePromise<Reply> {
  const { status, headers, body } = reply;
  if (!body || status === 206 || headers["content-encoding"] || !isCompressible(`${headers["content-type"]}`))
    return reply;
  if (/no-transform/i.test(`${headers["cache-control"]}`)) return reply;
  if (typeof body === "string" || ArrayBuffer.isView(body)) return compressWhole(reply, body, request);
  // A file's stream has its length, and has been seen to already.
  if (headers["content-length"] || request.method === "HEAD") return reply;
  return takeIfWhole(body).then((taken) =>
    taken instanceof Uint8Array ? compressWhole({ ...reply, body: taken }, taken, request) : { ...reply, body: taken },
  );
}

function compressWhole(reply: Reply, body: string | Uint8Array, request: HttpRequest): MaybePromise<Reply> {
  if (body.length < MIN_BYTES) return reply;
  const plain = { ...reply, headers: varyByEncoding(reply.headers) };
  const encoding = pickEncoding(request);
  if (!encoding || waiting >= MAX_WAITING) return plain;
  waiting++;
  return encode(body, encoding, "once")
    .then(
      (bytes) => ({ status: reply.status, headers: asEncoded(plain.headers, encoding), body: bytes }),
      () => plain,
    )
    .finally(() => waiting--);
}

/**
 * Every `Response` has a stream for its body. One that was made from text gives it in one chunk and ends at once. Any other
 * is a true stream, and is passed on uncompressed, with what has been read of it.
 */
async function takeIfWhole(body: ReadableStream<Uint8Array>): Promise<Uint8Array | ReadableStream<Uint8Array>> {
  const reader = body.getReader();
  const later = new Promise<undefined>((resolve) => setImmediate(resolve, undefined));
  const reads = [reader.read()];
  const first = await Promise.race([reads[0], later]).catch(() => undefined);
  if (first?.value) {
    reads.push(reader.read());
    if ((await Promise.race([reads[1], later]).catch(() => undefined))?.done) return first.value;
  }
  return new ReadableStream(
    {
      async pull(controller) {
        const { value } = await (reads.shift() ?? reader.read());
        if (value) controller.enqueue(value);
        else controller.close();
      },
      cancel: (reason) => reader.cancel(reason),
    },
    { highWaterMark: 0 },
  );
}
