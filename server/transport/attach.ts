import type { IncomingMessage, Server, ServerResponse } from "node:http";
import type { Socket as NetSocket } from "node:net";
import { andThen } from "../maybe-promise.ts";
import { NodeRequest, responseOn, writeReply } from "./node-http.ts";
import type { Host } from "./transport.ts";
import { Upgrader } from "./ws-sockets.ts";

/** Puts the host in front of a server's own listeners, whenever those were added. Returns the way to take it out. */
export function attachToServer(server: Server, host: Host): () => Promise<void> {
  const sockets = new Upgrader(host);
  const emit = server.emit.bind(server) as (event: string, ...values: unknown[]) => boolean;
  let attached = true;

  // Node emits "upgrade" only while something listens for it.
  const placeholder = () => {};
  server.on("upgrade", placeholder);

  server.emit = ((event: string, ...values: unknown[]) => {
    if (attached && event === "request") {
      const [incoming, response] = values as [IncomingMessage, ServerResponse];
      andThen(host.answer(new NodeRequest(incoming, response)), (reply) =>
        reply ? writeReply(response, reply) : void emit(event, ...values),
      );
      return true;
    }
    if (attached && event === "upgrade") {
      const [incoming, raw, head] = values as [IncomingMessage, NetSocket, Buffer];
      if (host.ownsUpgrade(incoming.url ?? "")) sockets.upgrade(incoming, raw, head);
      else if (server.listenerCount("upgrade") > 1) emit(event, ...values);
      else server.emit("request", incoming, responseOn(incoming, raw));
      return true;
    }
    return emit(event, ...values);
  }) as Server["emit"];

  return () => {
    attached = false;
    server.off("upgrade", placeholder);
    return sockets.close();
  };
}
