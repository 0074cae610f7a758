// A socket, carried over a pipe to the process whose instance cannot move.
import type { Json, JsonMap } from "../../packages/protocol/json.ts";
import type { BackendHost, Identity } from "../../server/internal.ts";
import { type Accept, GOING_AWAY, wrapIdentity } from "../../server/internal.ts";
import type { Pipe, Pipes } from "./pipes.ts";

export type SocketMessage =
  | { readonly t: "socket"; readonly identity: readonly Json[]; readonly details?: JsonMap }
  | { readonly t: "text"; readonly text: string }
  | { readonly t: "ping" };

export function relaySocket(pipes: Pipes, peer: string, identity: Identity, details: JsonMap): Accept {
  return (socket) => {
    const pipe = pipes.open<SocketMessage>(peer, { t: "socket", identity: wrapIdentity(identity), details });
    pipe.onMessage = (message) => {
      if (message.t === "text") socket.send(message.text);
      else socket.ping();
    };
    pipe.onClose = () => socket.close(GOING_AWAY, "");
    return {
      onText: (text) => pipe.send({ t: "text", text }),
      onBinary() {},
      onPong: () => pipe.send({ t: "ping" }),
      onClose: pipe.close,
    };
  };
}

export function acceptRelayed(
  host: BackendHost,
  pipe: Pipe<SocketMessage>,
  first: SocketMessage & { t: "socket" },
): void {
  const listener = host.accept(
    first.identity[0] as Identity,
    first.details,
  )({
    send: (text) => pipe.send({ t: "text", text }),
    // The process with the real socket watches its buffer.
    bufferedBytes: () => 0,
    ping: () => pipe.send({ t: "ping" }),
    close: pipe.close,
    terminate: pipe.close,
  });
  pipe.onMessage = (message) =>
    message.t === "text" ? listener.onText(message.text, Buffer.byteLength(message.text)) : listener.onPong();
  pipe.onClose = () => listener.onClose();
}
