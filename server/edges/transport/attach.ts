import type { IncomingMessage, Server, ServerResponse } from "node:http";
import type { Socket as NetSocket } from "node:net";
import { andThen } from "../../platform/maybe-promise.ts";
import { chooseUpgradesOf } from "./choose-upgrades.ts";
import { NodeRequest, writeReply } from "./node-http.ts";
import type { Host } from "./transport.ts";
import { Upgrader } from "./ws-sockets.ts";

/** Puts the host in front of a server's own listeners, whenever those were added. Returns the way to take it out. */
export function attachToServer(server: Server, host: Host, socketsOnly = false): () => Promise<void> {
  const sockets = new Upgrader(host);
  const emit = server.emit.bind(server) as (event: string, ...values: unknown[]) => boolean;
  let attached = true;

  // Node emits "upgrade" only while something listens for it.
  const placeholder = () => {};
  server.on("upgrade", placeholder);
  const hasOtherListeners = () => server.listenerCount("upgrade") > 1;
  const stopChoosing = chooseUpgradesOf(
    server,
    // h2c is only an offer on an ordinary request, which a listener for WebSockets would refuse.
    (incoming) => !attached || sockets.owns(incoming) || (hasOtherListeners() && incoming.headers.upgrade !== "h2c"),
  );

  server.emit = ((event: string, ...values: unknown[]) => {
    if (attached && !socketsOnly && event === "request") {
      const [incoming, response] = values as [IncomingMessage, ServerResponse];
      andThen(host.answer(new NodeRequest(incoming, response)), (reply) =>
        reply ? writeReply(response, reply) : void emit(event, ...values),
      );
      return true;
    }
    if (attached && event === "upgrade") {
      const [incoming, raw, head] = values as [IncomingMessage, NetSocket, Buffer];
      if (sockets.owns(incoming)) sockets.upgrade(incoming, raw, head);
      else if (hasOtherListeners()) emit(event, ...values);
      else raw.destroy();
      return true;
    }
    return emit(event, ...values);
  }) as Server["emit"];

  return () => {
    attached = false;
    stopChoosing();
    server.off("upgrade", placeholder);
    return sockets.close();
  };
}
