import { once } from "node:events";
import { createServer, IncomingMessage } from "node:http";
import type { AddressInfo, Socket as NetSocket } from "node:net";
import { choosingUpgrades } from "./choose-upgrades.ts";
import { NodeRequest, writeReply } from "./node-http.ts";
import { CLOSE_GRACE_MS, replyTo, type Transport } from "./transport.ts";
import { Upgrader } from "./ws-sockets.ts";

/** The default transport: ws on node:http. */
export const wsTransport: Transport = {
  async listen(host, address) {
    const sockets = new Upgrader(host);
    const options = { IncomingMessage: choosingUpgrades(IncomingMessage, (incoming) => sockets.owns(incoming)) };
    const server = createServer(options, (incoming, response) => {
      replyTo(host, new NodeRequest(incoming, response)).then((reply) => writeReply(response, reply));
    });
    server.on("upgrade", (incoming, raw, head) => sockets.upgrade(incoming, raw as NetSocket, head));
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
