import {
  type Accept,
  andThen,
  type Host,
  isSocketRequest,
  replyTo,
  type Socket,
  type SocketListener,
} from "../../server/internal.ts";
import type { Exchange } from "./exchange.ts";
import type { UwsRequest, UwsResponse, UwsSocket } from "./module.ts";

/** `peer` is set on the socket when it opens, since `getUserData` is a call into native code. */
type Native = UwsSocket<{ peer: Peer }> & { peer: Peer };

/** What `send` returns when the frame went out whole. */
const SENT = 1;
const MAX_PAYLOAD_BYTES = 2 ** 31 - 1;

/** uWebSockets.js throws on any use of a socket that has closed, so this lets go of it then. */
class Peer implements Socket {
  native: Native | undefined;
  listener: SocketListener | undefined;
  accept: Accept | undefined;
  /** Asking for the buffered amount is a call into native code, which is spared while nothing has been held back. */
  mayHaveBuffered = false;

  send(text: string): void {
    if (this.native && this.native.send(text) !== SENT) this.mayHaveBuffered = true;
  }

  bufferedBytes(): number {
    const bytes = (this.mayHaveBuffered && this.native?.getBufferedAmount()) || 0;
    this.mayHaveBuffered = bytes > 0;
    return bytes;
  }

  ping(): void {
    this.native?.ping();
  }

  close(code: number, reason: string): void {
    this.native?.end(code, reason);
  }

  terminate(): void {
    this.native?.close();
  }
}

/** The behaviour for `app.ws`. `onUndelivered` is told when a socket closes with frames still on their way. */
export function socketBehaviour(
  host: Host,
  begin: (response: UwsResponse, request: UwsRequest) => Exchange,
  onUndelivered: () => void,
) {
  return {
    maxPayloadLength: Math.min(host.maxFrameBytes, MAX_PAYLOAD_BYTES),
    // Past its own limit uWebSockets.js drops frames and says nothing. Wirebind watches the buffer and the heartbeat itself.
    maxBackpressure: 0,
    idleTimeout: 0,
    sendPingsAutomatically: false,

    upgrade(response: UwsResponse, request: UwsRequest, context: unknown): void {
      const exchange = begin(response, request);
      const key = exchange.headers["sec-websocket-key"] ?? "";
      andThen(isSocketRequest(host, exchange) ? host.upgrade(exchange) : replyTo(host, exchange), (verdict) => {
        if (typeof verdict !== "function") return exchange.reply(verdict);
        const peer = new Peer();
        peer.accept = verdict;
        exchange.conclude((alive) => {
          if (verdict.cookies) alive.writeStatus("101 Switching Protocols");
          for (const cookie of verdict.cookies ?? []) alive.writeHeader("set-cookie", cookie);
          alive.upgrade({ peer }, key, "", "", context);
        });
      });
    },

    open(native: Native): void {
      const { peer } = native.getUserData();
      native.peer = peer;
      peer.native = native;
      peer.listener = peer.accept?.(peer);
      peer.accept = undefined;
    },

    message(native: Native, data: ArrayBuffer, isBinary: boolean): void {
      const { listener } = native.peer;
      if (isBinary) listener?.onBinary();
      else listener?.onText(Buffer.from(data).toString(), data.byteLength);
    },

    pong(native: Native): void {
      native.peer.listener?.onPong();
    },

    close(native: Native): void {
      const { peer } = native;
      peer.native = undefined;
      if (peer.mayHaveBuffered) onUndelivered();
      peer.listener?.onClose();
    },
  };
}
