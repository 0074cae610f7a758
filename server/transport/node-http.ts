import { type IncomingMessage, ServerResponse } from "node:http";
import type { Socket as NetSocket } from "node:net";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import type { HttpRequest, Reply } from "./transport.ts";

export class NodeRequest implements HttpRequest {
  readonly method: string;
  readonly url: string;
  readonly #incoming: IncomingMessage;
  readonly #response: ServerResponse | undefined;
  #signal: AbortSignal | undefined;

  constructor(incoming: IncomingMessage, response?: ServerResponse) {
    this.method = incoming.method ?? "GET";
    this.url = incoming.url ?? "/";
    this.#incoming = incoming;
    this.#response = response;
  }

  get headers() {
    return this.#incoming.headers;
  }

  get signal(): AbortSignal {
    if (this.#signal) return this.#signal;
    const controller = new AbortController();
    const response = this.#response;
    const abortIfCutShort = () => response?.writableFinished || controller.abort();
    if (response?.closed) abortIfCutShort();
    else response?.once("close", abortIfCutShort);
    this.#signal = controller.signal;
    return this.#signal;
  }

  body(): AsyncIterable<Uint8Array> {
    return this.#incoming.iterator({ destroyOnReturn: false });
  }
}

export function writeReply(response: ServerResponse, { status, headers, body = "" }: Reply): void {
  if (typeof body === "string" || ArrayBuffer.isView(body)) {
    const isBodiless = status === 204 || status === 304 || "content-length" in headers;
    response.writeHead(status, isBodiless ? headers : { ...headers, "content-length": Buffer.byteLength(body) });
    response.end(body);
    return;
  }
  response.writeHead(status, headers);
  if (response.req.method === "HEAD") {
    body.cancel().catch(ignore);
    response.end();
    return;
  }
  response.flushHeaders();
  // A failure here is a client that left or a body that broke off. Either way pipeline has closed both ends.
  pipeline(Readable.fromWeb(body, { highWaterMark: 0 }), response).catch(ignore);
}

export function ignore(): void {}

/** Lets a request that asked for an upgrade be answered as plain HTTP. */
export function responseOn(incoming: IncomingMessage, raw: NetSocket): ServerResponse {
  const response = new ServerResponse(incoming);
  raw.on("error", ignore);
  response.shouldKeepAlive = false;
  response.assignSocket(raw);
  response.once("finish", () => raw.destroySoon());
  return response;
}
