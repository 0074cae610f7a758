// Writes a body no faster than the client reads it.
import { setTimeout as sleep } from "node:timers/promises";
import type { Reply } from "../../server/internal.ts";
import type { UwsResponse } from "./module.ts";

/** How long an event stream may stay silent before a comment is sent to get its headers out. */
const FIRST_EVENT_MS = 20;
const SLICE_BYTES = 64 * 1024;
const MAX_PROBE_MS = 250;

export interface Outlet {
  /** Aborts when the client leaves. */
  readonly signal: AbortSignal;
  /** Runs `write` corked, unless the exchange is over. */
  use<Result>(write: (response: UwsResponse) => Result): Result | undefined;
}

type Reader = ReadableStreamDefaultReader<Uint8Array>;

/**
 * Writes all but the end of a body of unknown length. With an `onWritable` handler, which cannot be removed,
 * uWebSockets.js sends what it has buffered only at the next write. So none is set, and while the client is behind,
 * single bytes are written to learn when it has caught up.
 */
export async function sendChunked(outlet: Outlet, reader: Reader, { headers }: Reply): Promise<void> {
  // uWebSockets.js ends the headers only with the first byte of the body, and an EventSource is not open until then.
  const takesComment = String(headers["content-type"]).startsWith("text/event-stream") && !headers["content-encoding"];
  const opener = takesComment
    ? setTimeout(() => outlet.use((response) => response.write(":\n\n")), FIRST_EVENT_MS)
    : undefined;
  let behindSince: number | undefined;
  for (;;) {
    const { value: chunk } = await reader.read().finally(() => clearTimeout(opener));
    if (!chunk) return;
    for (let at = 0; at < chunk.length; ) {
      const slice = chunk.subarray(at, at + (behindSince === undefined ? SLICE_BYTES : 1));
      const isSent = outlet.use((response) => response.write(slice));
      if (isSent === undefined) return;
      at += slice.length;
      behindSince = isSent ? undefined : (behindSince ?? performance.now());
      if (behindSince !== undefined) await sleep(Math.min((performance.now() - behindSince) / 4, MAX_PROBE_MS));
    }
  }
}

/** Calls `onEnd` in the very write that ends the response. */
export async function sendSized(outlet: Outlet, reader: Reader, length: number, onEnd: () => void): Promise<void> {
  let wake: (() => void) | undefined;
  outlet.signal.addEventListener("abort", () => wake?.());
  outlet.use((response) =>
    response.onWritable(() => {
      wake?.();
      return true;
    }),
  );
  let written = 0;
  const offer = (chunk: Uint8Array) =>
    outlet.use((response) => {
      const [isSent, isDone] = response.tryEnd(chunk.subarray(response.getWriteOffset() - written), length);
      if (isDone) onEnd();
      return isSent || isDone;
    });
  while (written < length) {
    const { value: chunk } = await reader.read();
    if (!chunk) throw new Error("The body is shorter than its Content-Length.");
    if (chunk.length === 0) continue;
    // tryEnd buffers nothing: what it could not send has to be offered again.
    while (offer(chunk) === false) {
      await new Promise<void>((resolve) => {
        wake = resolve;
      });
    }
    written += chunk.length;
  }
}
