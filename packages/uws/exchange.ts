import { Readable } from "node:stream";
import type { HttpRequest, Reply } from "../../server/internal.ts";
import { readHead, writeHead } from "./head.ts";
import type { UwsRequest, UwsResponse } from "./module.ts";
import { type Outlet, sendChunked, sendSized } from "./send-body.ts";

/** uWebSockets.js gives up on a slow peer after ten seconds, counted in steps of four. */
const RENEW_MS = 3000;
/** How long a request's body may take, as on node:http. */
const RECEIVE_MS = 300_000;
/** A larger body may not fit the kernel's buffer, and once a response has ended its time cannot be renewed. */
const MAX_AT_ONCE = 256 * 1024;

/** One request and its reply. uWebSockets.js throws on any use of a response that has ended, so all use goes through here. */
export class Exchange implements HttpRequest, Outlet {
  readonly method: string;
  readonly url: string;
  readonly headers: Record<string, string>;
  readonly #peer: ArrayBuffer;
  /** Undefined once it has ended, been aborted or been upgraded. */
  #response: UwsResponse | undefined;
  readonly #onOver: () => void;
  readonly #body: Readable | undefined;
  #isPaused = false;
  /** Set while more of the body is awaited. */
  #receiveBy: number | undefined;
  #renewal: NodeJS.Timeout | undefined;
  #wasAborted = false;
  #abort: AbortController | undefined;

  /** Copies all that it needs at once: the request dies when the handler returns. */
  constructor(response: UwsResponse, request: UwsRequest, onOver: () => void) {
    const { method, url, headers } = readHead(request);
    this.method = method;
    this.url = url;
    this.headers = headers;
    this.#peer = response.getRemoteAddressAsText();
    this.#response = response;
    this.#onOver = onOver;
    response.onAborted(() => this.#aborted());
    if (Number(this.headers["content-length"]) > 0 || this.headers["transfer-encoding"]) {
      this.#body = this.#receive(response);
    }
  }

  get peer(): string {
    return Buffer.from(this.#peer).toString("latin1");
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
    this.#dropRestOfBody();
    this.#end();
    response.cork(() => finish(response));
  }

  use<Result>(write: (response: UwsResponse) => Result): Result | undefined {
    const response = this.#response;
    let result: Result | undefined;
    response?.cork(() => {
      result = write(response);
    });
    return result;
  }

  reply(reply: Reply): void {
    const { status, headers, body = "" } = reply;
    const isStream = typeof body !== "string" && !ArrayBuffer.isView(body);
    const stated = headers["content-length"] === undefined ? undefined : Number(headers["content-length"]);
    const hasBody = this.method !== "HEAD" && status !== 204 && status !== 304 && !(isStream && stated === 0);
    if (hasBody && this.#response && (isStream || body.length > MAX_AT_ONCE)) {
      const sent = isStream
        ? this.#stream(reply, body, stated)
        : this.#stream(reply, inOneChunk(body), Buffer.byteLength(body));
      sent.catch(() => this.#response?.close());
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
    this.#receiveBy = Date.now() + RECEIVE_MS;
    this.#keepRenewing();
    response.onData((chunk, isLast) => {
      if (this.#receiveBy === undefined || body.destroyed) return;
      if (isLast) this.#receiveBy = undefined;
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

  /** It must flow, or the connection could carry nothing more. */
  #dropRestOfBody(): void {
    this.#receiveBy = undefined;
    this.#setPaused(false);
  }

  /** No setting lifts the library's time limit, but `resume` starts it afresh, and it does not run during a pause. */
  #keepRenewing(): void {
    this.#renewal ??= setInterval(() => {
      if (this.#receiveBy !== undefined && Date.now() > this.#receiveBy) this.#response?.close();
      if (this.#isPaused) return;
      this.#setPaused(true);
      this.#setPaused(false);
    }, RENEW_MS).unref();
  }

  #end(): void {
    this.#response = undefined;
    clearInterval(this.#renewal);
    this.#onOver();
  }

  #aborted(): void {
    if (!this.#response) return;
    this.#end();
    this.#wasAborted = true;
    this.#abort?.abort();
    this.#body?.destroy(new Error("The client left."));
  }

  async #stream(reply: Reply, body: ReadableStream<Uint8Array>, length: number | undefined): Promise<void> {
    const reader = body.getReader();
    this.signal.addEventListener("abort", () => reader.cancel().catch(() => {}));
    this.#dropRestOfBody();
    this.#keepRenewing();
    this.use((response) => writeHead(response, reply));
    if (length !== undefined) return sendSized(this, reader, length, () => this.#end());
    await sendChunked(this, reader, reply);
    this.conclude((response) => response.end());
  }
}

function inOneChunk(body: string | Uint8Array): ReadableStream<Uint8Array> {
  return new ReadableStream({ start: (stream) => stream.enqueue(typeof body === "string" ? Buffer.from(body) : body) });
}
