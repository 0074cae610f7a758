import { once } from "node:events";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { CLOSE_GRACE_MS, describe, replyTo, type Transport } from "../../server/internal.ts";
import { Exchange } from "./exchange.ts";
import type { UwsApp, UwsModule, UwsRequest, UwsResponse } from "./module.ts";
import { socketBehaviour } from "./sockets.ts";

/** Without it a second process would share the port and get some of its connections. */
const EXCLUSIVE_PORT = 1;
const CLOSE_POLL_MS = 10;

/**
 * Carries an app on uWebSockets.js in place of ws and node:http.
 *
 * @example
 * import uWS from "uWebSockets.js";
 * createApp({ transport: uws(uWS) });
 */
export function uws(module: UwsModule | { default: UwsModule }): Transport {
  const library =
    (module as UwsModule)?.App === undefined ? (module as { default: UwsModule })?.default : (module as UwsModule);
  if (typeof library?.App !== "function") {
    throw new TypeError(`uws takes the uWebSockets.js module, but got ${describe(module)}.`);
  }
  return {
    async listen(host, address) {
      const app = library.App() as UwsApp;
      let openExchanges = 0;
      let undeliveredAt = 0;
      const onOver = () => openExchanges--;
      const begin = (response: UwsResponse, request: UwsRequest) => {
        openExchanges++;
        return new Exchange(response, request, onOver);
      };

      app.ws(
        "/*",
        socketBehaviour(host, begin, () => {
          undeliveredAt = Date.now();
        }),
      );
      app.any("/*", (response, request) => {
        const exchange = begin(response, request);
        replyTo(host, exchange).then((reply) => exchange.reply(reply));
      });

      let token = await new Promise((resolve) => app.listen(address.host, address.port, EXCLUSIVE_PORT, resolve));
      if (!token) {
        app.close();
        throw await whyNotListening(address);
      }
      const stopAccepting = () => {
        if (token) library.us_listen_socket_close(token as never);
        token = undefined;
      };
      let closed: Promise<void> | undefined;
      async function close(): Promise<void> {
        stopAccepting();
        const deadline = Date.now() + CLOSE_GRACE_MS;
        const isWriting = () => openExchanges > 0 || Date.now() < undeliveredAt + CLOSE_GRACE_MS;
        do await sleep(CLOSE_POLL_MS);
        while (isWriting() && Date.now() < deadline);
        app.close();
      }
      return {
        port: library.us_socket_local_port(token as never),
        stopAccepting,
        close() {
          closed ??= close();
          return closed;
        },
      };
    },
  };
}

/** uWebSockets.js gives no reason. Node, trying the same address, does. */
async function whyNotListening(address: { port: number; host: string }): Promise<unknown> {
  const probe = createServer();
  try {
    await once(probe.listen(address), "listening");
    probe.close();
    return new Error(`uWebSockets.js could not listen on ${address.host}:${address.port}.`);
  } catch (error) {
    return error;
  }
}
