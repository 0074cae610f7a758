import { setMaxListeners } from "node:events";
import type { Instance } from "../../core/instance/instance.ts";
import { describe, Refusal, toPublicError } from "../../platform/errors.ts";
import { every } from "../../platform/timer.ts";
import { checkOptions, POSITIVE, type Rule } from "../../values/check-options.ts";
import { escapeText } from "../../values/markup.ts";
import { Outcome } from "../../values/outcome.ts";
import type { ServerRuntime } from "../backend/server-runtime.ts";
import { CACHING } from "../http/caching.ts";
import type { HttpRequest, Reply } from "../transport/transport.ts";
import { formatEvent } from "./event-format.ts";

/** Sends text, `html`, JSON or `{ event, data, id? }`. Resolves when there is room for more; rejects once the reader has left. */
export type Send = (message: unknown) => Promise<void>;
type Producer = (send: Send, signal: AbortSignal) => unknown;

export interface StreamOptions {
  /** The name of a last event, after which the reader does not start over. */
  end?: string;
  /** How often a comment goes out to keep proxies from closing a quiet stream. */
  keepAliveMs?: number;
}

/** The id of the `end` event. An EventSource that comes back with it is told to stop. */
export const END_ID = "wb-end";

const KEEP_ALIVE_MS = 15_000;
const HIGH_WATER_BYTES = 16 * 1024;
const HEADERS = {
  "content-type": "text/event-stream; charset=utf-8",
  ...CACHING.stream,
  "x-accel-buffering": "no",
};
const EVENT_NAME: Rule = ["an event name", (value) => typeof value === "string" && /^[^\r\n\0]+$/.test(value)];

export class EventStream extends Outcome {
  readonly produce: Producer;
  readonly options: StreamOptions;

  constructor(produce: Producer, options: StreamOptions) {
    super();
    this.produce = produce;
    this.options = options;
  }
}

/**
 * Answers with server-sent events. It starts after its handler has committed, and never holds the mailbox.
 *
 * @example
 * stream(async (send) => { for await (const word of words) await send(html`${word} `); }, { end: "done" });
 */
export function stream(produce: Producer, options: StreamOptions = {}): Outcome {
  if (typeof produce !== "function") {
    throw new TypeError(`stream takes a function (send, signal), but got ${describe(produce)}.`);
  }
  checkOptions("stream", options, { end: EVENT_NAME, keepAliveMs: POSITIVE });
  return new EventStream(produce, options);
}

/** Starts a stream. It keeps `instance` awake, and stops when the reader leaves or the instance ends. */
export function openStream(
  { registry, settings }: ServerRuntime,
  { produce, options }: EventStream,
  instance: Instance,
  request: HttpRequest,
): Reply {
  if (request.method === "HEAD") return { status: 200, headers: HEADERS, body: new ReadableStream() };
  const stopped = new AbortController();
  const { signal } = stopped;
  let controller: ReadableStreamDefaultController<Uint8Array>;
  let room: Deferred | undefined;
  let isCancelled = false;

  const body = new ReadableStream<Uint8Array>(
    {
      start(started) {
        controller = started;
      },
      pull() {
        // Through the event loop, so that a fast producer with a fast reader leaves time for everyone else.
        if (room) setImmediate(room.resolve);
        room = undefined;
      },
      cancel() {
        isCancelled = true;
        stop();
      },
    },
    new ByteLengthQueuingStrategy({ highWaterMark: HIGH_WATER_BYTES }),
  );
  const write = (text: string) => signal.aborted || controller.enqueue(Buffer.from(text));
  const hasRoom = () => (controller.desiredSize ?? 0) > 0;

  const release = registry.hold(instance);
  const cancelKeepAlive = every(options.keepAliveMs ?? KEEP_ALIVE_MS, () => hasRoom() && write(": keep-alive\n\n"));
  const causes = [request.signal, instance.page.background.signal];
  // A page may hold many streams, and Node warns of a leak past ten listeners.
  setMaxListeners(0, instance.page.background.signal);
  function stop(): void {
    if (signal.aborted) return;
    stopped.abort();
    cancelKeepAlive();
    for (const cause of causes) cause.removeEventListener("abort", stop);
    room?.reject(signal.reason);
    if (!isCancelled) controller.close();
    release();
  }
  for (const cause of causes) cause.addEventListener("abort", stop);
  if (causes.some((cause) => cause.aborted)) stop();

  const send: Send = (message) => {
    const text = formatEvent(message, settings.basePath);
    const { maxBufferedBytes } = settings.limits;
    if (!signal.aborted && -(controller.desiredSize ?? 0) > maxBufferedBytes) {
      fail(new Refusal("slow_reader", `More than maxBufferedBytes (${maxBufferedBytes}) are waiting. Await send().`));
      stop();
    }
    write(text);
    if (!signal.aborted && hasRoom()) return Promise.resolve();
    // Rejecting ends a loop that never looks at the signal.
    room ??= deferred();
    if (signal.aborted) room.reject(signal.reason);
    return room.promise;
  };

  function fail(error: unknown): void {
    instance.logFailure("A stream", error);
    write(formatEvent({ event: "error", data: escapeText(toPublicError(error, "The stream", settings.dev).message) }));
  }

  Promise.resolve()
    .then(() => signal.aborted || produce(send, signal))
    .catch((error) => signal.aborted || fail(error))
    .then(() => {
      if (options.end) write(formatEvent({ event: options.end, id: END_ID }));
      stop();
    });
  return { status: 200, headers: HEADERS, body };
}

interface Deferred {
  readonly promise: Promise<void>;
  resolve(): void;
  reject(reason: unknown): void;
}

/** Its rejection counts as handled, since `send` need not be awaited. */
function deferred(): Deferred {
  let settle!: Pick<Deferred, "resolve" | "reject">;
  const promise = new Promise<void>((resolve, reject) => {
    settle = { resolve, reject };
  });
  promise.catch(() => {});
  return { promise, ...settle };
}
