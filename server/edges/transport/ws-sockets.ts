import type { IncomingMessage } from "node:http";
import type { Socket as NetSocket } from "node:net";
import { type RawData, WebSocket, WebSocketServer } from "ws";
import { andThen } from "../../platform/maybe-promise.ts";
import { ignore, NodeRequest, refuseUpgrade } from "./node-http.ts";
import {
  CLOSE_GRACE_MS,
  GOING_AWAY,
  type Host,
  isSocketRequest,
  type Socket,
  type SocketListener,
} from "./transport.ts";

/** A ws socket that carries its listener, so that one set of event handlers serves all sockets. */
class PageSocket extends WebSocket {
  listener: SocketListener | undefined;
}

function onMessage(this: WebSocket, data: RawData, isBinary: boolean): void {
  const { listener } = this as PageSocket;
  if (isBinary) listener?.onBinary();
  else listener?.onText(data.toString(), (data as Buffer).length);
}

function onPong(this: WebSocket): void {
  (this as PageSocket).listener?.onPong();
}

function onClose(this: WebSocket): void {
  (this as PageSocket).listener?.onClose();
}

const WHOLE_TEXT_FRAME = 0x81;
/** The longest frame whose length fits in its second byte. */
const MAX_SHORT_FRAME = 125;

class WsSocket implements Socket {
  readonly #socket: WebSocket;
  readonly #raw: NetSocket;

  constructor(socket: WebSocket, raw: NetSocket) {
    this.#socket = socket;
    this.#raw = raw;
  }

  /**
   * ws writes a frame's header and its text as two corked writes, which for a short frame costs more than all that
   * Wirebind does. Without compression it queues nothing itself, so writing past it keeps the order.
   */
  send(text: string): void {
    const isShortAscii = text.length <= MAX_SHORT_FRAME && Buffer.byteLength(text) === text.length;
    if (!isShortAscii || this.#socket.readyState !== WebSocket.OPEN) this.#socket.send(text);
    else this.#raw.write(String.fromCharCode(WHOLE_TEXT_FRAME, text.length) + text, "latin1");
  }

  bufferedBytes(): number {
    return this.#socket.bufferedAmount;
  }

  ping(): void {
    this.#socket.ping();
  }

  close(code: number, reason: string): void {
    this.#socket.close(code, reason);
  }

  terminate(): void {
    this.#socket.terminate();
  }
}

/** Takes the upgrades that are the app's, and keeps their sockets. */
export class Upgrader {
  readonly #host: Host;
  readonly #server;
  readonly #cookies = new WeakMap<IncomingMessage, readonly string[]>();

  constructor(host: Host) {
    this.#host = host;
    // To ws, 0 means no limit.
    const maxPayload = host.maxFrameBytes < 2 ** 31 ? host.maxFrameBytes : 0;
    this.#server = new WebSocketServer({ noServer: true, maxPayload, WebSocket: PageSocket });
    this.#server.on("headers", (lines, incoming) => {
      for (const cookie of this.#cookies.get(incoming) ?? []) lines.push(`Set-Cookie: ${cookie}`);
    });
  }

  owns(incoming: IncomingMessage): boolean {
    return incoming.method === "GET" && isSocketRequest(this.#host, new NodeRequest(incoming));
  }

  upgrade(incoming: IncomingMessage, raw: NetSocket, head: Buffer): void {
    // Until ws takes the socket over, a reset would be an uncaught error.
    raw.on("error", ignore);
    andThen(this.#host.upgrade(new NodeRequest(incoming)), (verdict) => {
      if (typeof verdict !== "function") return refuseUpgrade(incoming, raw, verdict);
      raw.off("error", ignore);
      if (verdict.cookies) this.#cookies.set(incoming, verdict.cookies);
      this.#server.handleUpgrade(incoming, raw, head, (socket) => {
        socket.on("error", ignore).on("message", onMessage).on("pong", onPong).on("close", onClose);
        socket.listener = verdict(new WsSocket(socket, raw));
      });
    });
  }

  async close(): Promise<void> {
    for (const socket of this.#server.clients) socket.close(GOING_AWAY);
    const timer = setTimeout(() => {
      for (const socket of this.#server.clients) socket.terminate();
    }, CLOSE_GRACE_MS);
    await new Promise((resolve) => this.#server.close(resolve));
    clearTimeout(timer);
  }
}
