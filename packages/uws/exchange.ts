import { STATUS_CODES } from "node:http";
import { Readable } from "node:stream";
import type { HttpRequest, Reply } from "../../server/transport/transport.ts";
import type { UwsRequest, UwsResponse } from "./module.ts";

/** How long an event stream may stay silent before a comment is sent to get its headers out. */
const FIRST_EVENT_MS = 20;

/** One request and its reply. uWebSockets.js throws on any use of a response that has ended, so all use goes through here. */
export class Exchange implements HttpRequest {
  readonly method: string;
  readonly url: string;
  readonly headers: Record<string, string> = Object.create(null);
  /** Undefined once it has ended, been aborted or been upgraded. */
  #response: UwsResponse | undefined;
  readonly #onOver: () => void;
  readonly #body: Readable | undefined;
  #isPaused = false;
  #wasAborted = false;
  #abort: AbortController | undefined;

  /** Copies all that it needs at once: the request dies when the handler returns. */
  constructor(response: UwsResponse, request: UwsRequest, onOver: () => void) {
    const query = request.getQuery();
    this.method = request.getMethod().toUpperCase();
    this.url = request.getUrl() + (query ? `?${query}` : "");
    request.forEach((name, value) => {
      const before = this.headers[name];
      this.headers[name] = before === undefined ? value : `${before}${name === "cookie" ? "; " : ", "}${value}`;
    });
    this.#response = response;
    this.#onOver = onOver;
    response.onAborted(() => this.#aborted());
    if (Number(this.headers["content-length"]) > 0 || this.headers["transfer-encoding"]) {
      this.#body = this.#receive(response);
    }
  }

  get signal(): AbortSignal {
    this.#abort ??= new AbortController();
    if (this.#wasAborted) this.#abort.abort();
    return this.#abort.signal;
  }

  body(): AsyncIterable<Uint8Array> {
    return this.#body ?? Readable.from([]);
  }

  /** Ends the exchange through `finish`, unless it is over. */
  conclude(finish: (response: UwsResponse) => void): void {
    const response = this.#response;
    if (!response) return;
    // The rest of an unread body must flow, or the connection could carry nothing more.
    this.#setPaused(false);
    this.#response = undefined;
    response.cork(() => finish(response));
    this.#onOver();
  }

  reply(reply: Reply): void {
    const { status, headers, body = "" } = reply;
    const isStream = typeof body !== "string" && !ArrayBuffer.isView(body);
    const stated = headers["content-length"] === undefined ? undefined : Number(headers["content-length"]);
    const hasBody = this.method !== "HEAD" && status !== 204 && status !== 304 && stated !== 0;
    if (isStream && hasBody && this.#response) {
      this.#stream(reply, body, stated).catch(() => this.#response?.close());
      return;
    }
    if (isStream) body.cancel().catch(() => {});
    const closes = headers.connection === "close";
    this.conclude((response) => {
      writeHead(response, reply);
      if (hasBody && !isStream) response.end(body, closes);
      // Given undefined for the length, it would report 2^63.
      else if (status === 204 || status === 304 || (isStream && stated === undefined)) response.endWithoutBody();
      else response.endWithoutBody(stated ?? Buffer.byteLength(body as string | Uint8Array), closes);
    });
  }

  #receive(response: UwsResponse): Readable {
    // In object mode waiting chunks are handed over as they are, not copied into one.
    const body = new Readable({ objectMode: true, highWaterMark: 2, read: () => this.#setPaused(false) });
    body.on("error", () => {});
    response.onData((chunk, isLast) => {
      if (!this.#response || body.destroyed) return;
      // The chunk's memory is taken back when this returns.
      const hasRoom = body.push(Buffer.from(chunk.slice(0)));
      if (isLast) body.push(null);
      else if (!hasRoom) this.#setPaused(true);
    });
    return body;
  }

  #setPaused(paused: boolean): void {
    if (paused === this.#isPaused) return;
    this.#isPaused = paused;
    if (paused) this.#response?.pause();
    else this.#response?.resume();
  }

  #aborted(): void {
    if (!this.#response) return;
    this.#response = undefined;
    this.#wasAborted = true;
    this.#abort?.abort();
    this.#body?.destroy(new Error("The client left."));
    this.#onOver();
  }

  async #stream(reply: Reply, body: ReadableStream<Uint8Array>, length: number | undefined): Promise<void> {
    const reader = body.getReader();
    let onWritable: (() => void) | undefined;
    this.signal.addEventListener("abort", () => {
      reader.cancel().catch(() => {});
      onWritable?.();
    });
    const writable = () =>
      new Promise<void>((resolve) => {
        onWritable = resolve;
      });
    this.#corked((response) => {
      writeHead(response, reply);
      response.onWritable(() => {
        onWritable?.();
        return true;
      });
    });
    // uWebSockets.js ends the headers only with the first byte of the body, and an EventSource is not open until then.
    const isEventStream = String(reply.headers["content-type"]).startsWith("text/event-stream");
    const opener = isEventStream
      ? setTimeout(() => this.#corked((response) => response.write(":\n\n")), FIRST_EVENT_MS)
      : undefined;

    let written = 0;
    for (;;) {
      const { value: chunk } = await reader.read().finally(() => clearTimeout(opener));
      if (!chunk || !this.#response) break;
      if (chunk.length === 0) continue;
      if (length === undefined) {
        if (this.#corked((response) => response.write(chunk)) === false) await writable();
        continue;
      }
      // tryEnd buffers nothing: what it could not send has to be offered again.
      while (this.#response && !this.#offer(chunk, written, length)) await writable();
      written += chunk.length;
    }
    if (length === undefined) this.conclude((response) => response.end());
    else this.#response?.close();
  }

  #offer(chunk: Uint8Array, chunkStart: number, length: number): boolean {
    const [sent, isDone] =
      this.#corked((response) => response.tryEnd(chunk.subarray(response.getWriteOffset() - chunkStart), length)) ?? [];
    if (isDone) {
      this.#response = undefined;
      this.#onOver();
    }
    return sent !== false;
  }

  #corked<Result>(write: (response: UwsResponse) => Result): Result | undefined {
    const response = this.#response;
    let result: Result | undefined;
    response?.cork(() => {
      result = write(response);
    });
    return result;
  }
}

function writeHead(response: UwsResponse, { status, headers }: Reply): void {
  response.writeStatus(`${status} ${STATUS_CODES[status] ?? ""}`);
  for (const [name, values] of Object.entries(headers)) {
    // uWebSockets.js writes these two itself.
    if (name === "content-length" || name === "connection") continue;
    if (typeof values === "string") response.writeHeader(name, values);
    else for (const value of values) response.writeHeader(name, value);
  }
}
