// Sockets in memory, on the fake clock. Like TCP, each direction keeps its order; unlike it, frames may come twice.
import { PollingSocket } from "../../client/on-demand/poll/socket.ts";
import { fakeHttp } from "./fake-http.js";

/** `chance(p)` and `between(low, high)` are the schedule's dice. Set `host` to the server that is up, if any. */
export function fakeNetwork({ chance, between }, counts) {
  const links = new Set();
  const network = { host: undefined, faultRate: 0, isOffline: false, isPolling: false, openSocket, cutAll };
  const http = fakeHttp({ chance, between }, network, counts);
  network.passTurn = http.passTurn;

  function cutAll() {
    for (const link of links) link.cut();
    http.cutAll();
  }

  function openSocket() {
    if (network.isPolling) return new PollingSocket(http);
    const { host } = network;
    let listener;
    let isClosed = false;
    const up = direction(() => listener?.onClose());
    const down = direction(() => browser.onclose());
    const browser = {
      send: (text) => up.frame(() => listener.onText(text, text.length)),
      close() {
        isClosed = true;
        up.end();
      },
    };
    const link = {
      cut() {
        if (!links.delete(link)) return;
        counts.cuts++;
        for (const way of [up, down]) way.lose(true);
      },
    };

    function direction(onEnd) {
      const queue = [];
      let dueAt = 0;
      let isOver = false;
      function carry(arrive) {
        if (isOver) return;
        // A long stall lets the frames of an abandoned socket arrive after those of its successor.
        const delay = chance(network.faultRate) ? between(200, 4000) : between(1, 30);
        dueAt = Math.max(dueAt, Date.now() + delay);
        queue.push(arrive);
        setTimeout(() => queue.shift()?.(), dueAt - Date.now());
      }
      return {
        carry,
        frame(arrive) {
          if (isOver) return;
          carry(arrive);
          if (chance(network.faultRate)) {
            counts.duplicates++;
            carry(arrive);
          }
          if (chance(network.faultRate)) link.cut();
          else if (chance(network.faultRate / 2) && links.delete(link)) {
            counts.halfOpen++;
            for (const way of [[up], [down], [up, down]][between(0, 2)]) way.lose(false);
          }
        },
        end() {
          links.delete(link);
          carry(onEnd);
          isOver = true;
        },
        /** Some of what is under way still arrives. The far end learns of it only if `isNoticed`. */
        lose(isNoticed) {
          queue.length = between(0, queue.length);
          if (isNoticed) carry(onEnd);
          isOver = true;
        },
      };
    }

    if (!host || network.isOffline) down.end();
    else {
      links.add(link);
      host.upgrade({ method: "GET", url: "/_wb/ws", headers: {} }).then((accept) => {
        if (typeof accept !== "function") return down.end();
        down.carry(() => isClosed || browser.onopen());
        listener = accept({
          send: (data) => down.frame(() => browser.onmessage({ data })),
          bufferedBytes: () => 0,
          ping() {},
          close: () => down.end(),
          terminate: () => down.end(),
        });
      });
    }
    return browser;
  }

  return network;
}
