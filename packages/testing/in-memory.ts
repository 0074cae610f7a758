// A transport with no network: requests and sockets go straight to the app.
import {
  type Host,
  type HttpRequest,
  type Reply,
  replyTo,
  type SocketListener,
  type Transport,
} from "../../server/internal.ts";

export class InMemory implements Transport {
  #host: Host | undefined;

  async listen(host: Host) {
    this.#host = host;
    return { port: 0, stopAccepting() {}, async close() {} };
  }

  async fetch(request: Request): Promise<Response> {
    return toResponse(await replyTo(this.#host as Host, await toIncoming(request)));
  }

  /** Opens a socket, and returns the function that sends a frame, the one that closes it, and its Set-Cookie lines. */
  async connect(request: Request, onFrame: (text: string) => void, onClose: () => void) {
    const verdict = await (this.#host as Host).upgrade(await toIncoming(request));
    if (typeof verdict !== "function") {
      const refusal = toResponse(verdict);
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

async function toIncoming(request: Request): Promise<HttpRequest> {
  const { host, pathname, search } = new URL(request.url);
  const body = await request.blob();
  const headers = { host, ...Object.fromEntries(request.headers) };
  return {
    method: request.method,
    url: pathname + search,
    headers,
    peer: "127.0.0.1",
    signal: request.signal,
    body: () => body.stream(),
  };
}

function toResponse({ status, headers, body }: Reply): Response {
  const entries = Object.entries(headers).flatMap(([name, values]) => [values].flat().map((value) => [name, value]));
  return new Response(status === 204 || status === 304 ? null : body, { status, headers: entries });
}
