import { once } from "node:events";
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo, Socket as NetSocket } from "node:net";
import { NodeRequest, responseOn, writeReply } from "./node-http.ts";
import { CLOSE_GRACE_MS, replyTo, type Transport } from "./transport.ts";
import { Upgrader } from "./ws-sockets.ts";

/** The default transport: ws on node:http. */
export const wsTransport: Transport = {
  async listen(host, address) {
    const sockets = new Upgrader(host);
    const server = createServer((incoming, response) => {
      replyTo(host, new NodeRequest(incoming, response)).then((reply) => writeReply(response, reply));
    });
    server.on("upgrade", (incoming: IncomingMessage, raw: NetSocket, head: Buffer) => {
      if (host.ownsUpgrade(incoming.url ?? "")) sockets.upgrade(incoming, raw, head);
      else server.emit("request", incoming, responseOn(incoming, raw));
    });
    await once(server.listen(address), "listening");

    let closed: Promise<unknown> | undefined;
    const stopAccepting = () => {
      closed ??= new Promise((resolve) => server.close(resolve));
    };
    return {
      port: (server.address() as AddressInfo).port,
      stopAccepting,
      async close() {
        stopAccepting();
        // Node closes idle connections only when asked, and each that finishes its reply becomes one.
        const idleTimer = setInterval(() => server.closeIdleConnections(), 10);
        const lastTimer = setTimeout(() => server.closeAllConnections(), CLOSE_GRACE_MS);
        await Promise.all([sockets.close(), closed]);
        clearInterval(idleTimer);
        clearTimeout(lastTimer);
      },
    };
  },
};
