// A streamed body may hold anything, and be of any length. A transport is given only bytes, and as many as were promised.
import { types } from "node:util";
import { BadResult, describe } from "../../platform/errors.ts";
import type { Logger } from "../../platform/log.ts";
import type { HttpRequest, Reply } from "../transport/transport.ts";

/** The status has gone out by the time a body fails, so the failure is logged and breaks the connection. */
export function withCheckedBody(reply: Reply, request: HttpRequest, logger: Logger): Reply {
  const { body, headers } = reply;
  if (typeof body !== "object" || ArrayBuffer.isView(body) || request.method === "HEAD") return reply;
  const length = Number(headers["content-length"] ?? Number.POSITIVE_INFINITY);
  const wrongLength = (how: string) => new BadResult(`The body is ${how} than its Content-Length (${length}).`);
  const reader = body.getReader();
  let remaining = length;
  let isCancelled = false;

  async function read(): Promise<Uint8Array | undefined> {
    const { done, value } = await reader.read();
    if (done) {
      if (remaining > 0 && Number.isFinite(remaining)) throw wrongLength("shorter");
      return undefined;
    }
    const bytes = toBytes(value);
    remaining -= bytes.length;
    if (remaining < 0) throw wrongLength("longer");
    return bytes.length > 0 ? bytes : read();
  }

  function fail(error: unknown): void {
    if (!isCancelled && !request.signal.aborted) logger.error({ err: error }, "The body of a response broke off.");
    reader.cancel().catch(() => {});
  }

  if (length === 0) {
    read().catch(fail);
    return { ...reply, body: undefined };
  }
  const checked = new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        try {
          const bytes = await read();
          if (bytes) controller.enqueue(bytes);
          if (!bytes || remaining === 0) controller.close();
          // The reply is complete, and need not wait to learn whether its source agrees.
          if (remaining === 0) read().catch(fail);
        } catch (error) {
          fail(error);
          controller.error(new Error("The body broke off."));
        }
      },
      cancel(reason) {
        isCancelled = true;
        return reader.cancel(reason);
      },
    },
    { highWaterMark: 0 },
  );
  return { ...reply, body: checked };
}

function toBytes(chunk: unknown): Uint8Array {
  if (typeof chunk === "string") return Buffer.from(chunk);
  if (ArrayBuffer.isView(chunk)) return Buffer.from(chunk.buffer, chunk.byteOffset, chunk.byteLength);
  if (types.isAnyArrayBuffer(chunk)) return Buffer.from(chunk);
  throw new BadResult(`The stream of a Response must give bytes or text, but gave ${describe(chunk)}.`);
}
