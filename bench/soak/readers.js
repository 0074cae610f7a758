// Sockets follow a feed and stop reading it.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { besideUsers, scaled } from "./beside-users.js";
import { times } from "./with-server.js";

const READERS = scaled(500);
/** More for each reader than the kernel's buffers and maxBufferedBytes hold together. */
const UPDATES = 500;
const PAUSE_MS = 50;

export const readers = () =>
  besideUsers(`${READERS} stalled readers of a feed of 21 kB updates`, async ({ join, ask }) => {
    const { sockets: before } = await ask("stats");
    const stalled = await times(READERS, async () => {
      const { socket, call } = await join({ tab: "stalled" });
      assert.equal(await call("follow"), undefined);
      socket.pause();
      return socket;
    });
    for (let update = 0; update < UPDATES; update++) {
      await ask("publish", update);
      // They go on talking, or the heartbeat would cut them before their queues mattered.
      if (update % 50 === 0) for (const socket of stalled) socket.send('{"t":"seen","seen":0}');
      await sleep(PAUSE_MS);
    }
    const { sockets: after } = await ask("stats");
    for (const socket of stalled) socket.terminate();
    return `${UPDATES} updates, after which ${after - before} of those sockets were still open`;
  });
