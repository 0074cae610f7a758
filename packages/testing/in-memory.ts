// A transport with no network: requests and sockets go straight to the app.
import {
  fromRequest,
  type Host,
  replyTo,
  type SocketListener,
  type Transport,
  toResponse,
} from "../../server/internal.ts";

const PEER = "127.0.0.1";

export class InMemory implements Transport {
  #host: Host | undefined;

  async listen(host: Host) {
    this.#host = host;
    return { port: 0, stopAccepting() {}, async close() {} };
  }

  async fetch(request: Request): Promise<Response> {
    return toResponse(await replyTo(this.#host as Host, fromRequest(request, PEER)), request.method);
  }

  /** Opens a socket, and returns the function that sends a frame, the one that closes it, and its Set-Cookie lines. */
  async connect(request: Request, onFrame: (text: string) => void, onClose: () => void) {
    const verdict = await (this.#host as Host).upgrade(fromRequest(request, PEER));
    if (typeof verdict !== "function") {
      const refusal = toResponse(verdict, request.method);
      const code = refusal.headers.get("x-wirebind-error") ?? "unauthorized";
      throw Object.assign(new Error(`The socket was refused: ${await refusal.text()}`), { code });
    }
    let listener: SocketListener | undefined;
    const close = () => {
      listener?.onClose();
      onClose();
    };
    listener = verdict({
      send: onFrame,
      bufferedBytes: () => 0,
      ping: () => listener?.onPong(),
      close,
      terminate: close,
    });
    return {
      send: (text: string) => listener.onText(text, Buffer.byteLength(text)),
      close,
      cookies: verdict.cookies ?? [],
    };
  }
}
