// The server's side of bench/process.js.
import { setTimeout as sleep } from "node:timers/promises";

export const options = JSON.parse(process.argv[2]);
export const HOST = "127.0.0.1";

const COMMANDS = {
  /** User and system time of all threads, in microseconds. */
  cpu() {
    const { user, system } = process.cpuUsage();
    return user + system;
  },
  async memory() {
    for (let pass = 0; pass < 3; pass++) {
      // With no options, since on Node 20 any make it collect only the young objects.
      globalThis.gc();
      await sleep(150);
    }
    const { rss, heapUsed } = process.memoryUsage();
    return { rss, heapUsed };
  },
};

export function serve(port, more = {}) {
  const commands = { ...COMMANDS, ...more };
  process.on("message", async ({ command, argument }) => process.send({ result: await commands[command](argument) }));
  process.on("disconnect", () => process.exit());
  process.send({ result: port });
}
