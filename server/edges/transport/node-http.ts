import { type IncomingMessage, ServerResponse } from "node:http";
import type { Socket as NetSocket } from "node:net";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { isTidy, tidyTarget } from "./request-target.ts";
import type { HttpRequest, Reply } from "./transport.ts";

export class NodeRequest implements HttpRequest {
  readonly method: string;
  readonly url: string;
  readonly peer: string | undefined;
  readonly #incoming: IncomingMessage;
  readonly #headers: HttpRequest["headers"] | undefined;
  readonly #response: ServerResponse | undefined;
  #signal: AbortSignal | undefined;

  constructor(incoming: IncomingMessage, response?: ServerResponse, target = incoming.url ?? "/") {
    this.method = incoming.method ?? "GET";
    this.url = target;
    // Once the client has left, it can no longer be asked for.
    this.peer = incoming.socket.remoteAddress;
    this.#incoming = incoming;
    this.#response = response;
    if (isTidy(this.url)) return;
    const { url, host } = tidyTarget(this.url);
    this.url = url;
    if (host) this.#headers = { ...incoming.headers, host };
  }

  get headers() {
    return this.#headers ?? this.#incoming.headers;
  }

  get isEncrypted(): boolean {
    return "encrypted" in this.#incoming.socket;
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

const NO_BYTES = Buffer.alloc(0);

export function writeReply(response: ServerResponse, { status, headers: given, body = "" }: Reply): void {
  // Under `attach`, the server's own code may have answered meanwhile, as on a time-out.
  if (response.headersSent) {
    if (typeof body !== "string" && !ArrayBuffer.isView(body)) body.cancel().catch(ignore);
    return;
  }
  const isHead = response.req.method === "HEAD";
  const stated = given["content-length"] as string | undefined;
  // The length goes last: after it, Node garbles or refuses a Content-Disposition that is not ASCII.
  const headers = stated === undefined ? given : withoutLength(given);
  if (typeof body === "string" || ArrayBuffer.isView(body)) {
    const length = (isHead && stated) || Buffer.byteLength(body);
    const isBodiless = status === 204 || status === 304;
    // V8 makes a new hidden class each time that a key follows a spread, which costs microseconds.
    response.writeHead(status, isBodiless ? headers : Object.assign({}, headers, { "content-length": length }));
    // A server with `rejectNonStandardBodyWrites` throws otherwise.
    response.end(isHead || isBodiless ? undefined : body);
    return;
  }
  response.writeHead(status, stated === undefined ? headers : { ...headers, "content-length": stated });
  if (isHead) {
    body.cancel().catch(ignore);
    response.end();
    return;
  }
  // flushHeaders would send them as UTF-8.
  response.write(NO_BYTES);
  // A failure here is a client that left or a body that broke off. Either way pipeline has closed both ends.
  pipeline(Readable.fromWeb(body, { highWaterMark: 0 }), response).catch(ignore);
}

function withoutLength({ "content-length": _length, ...headers }: Reply["headers"]): Reply["headers"] {
  return headers;
}

export function ignore(): void {}

/** Answers a request for an upgrade as plain HTTP. */
export function refuseUpgrade(incoming: IncomingMessage, raw: NetSocket, reply: Reply): void {
  const response = new ServerResponse(incoming);
  response.shouldKeepAlive = false;
  try {
    response.assignSocket(raw);
  } catch {
    // The client has not waited for the reply to its last request, which still has the socket.
    raw.destroy();
    return;
  }
  response.once("finish", () => raw.destroySoon());
  writeReply(response, reply);
}
