// What the scenarios of overload share: a small heap, and ordinary users who must not be the ones to pay.
import assert from "node:assert/strict";
import { fork } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { megabytes, withServer } from "./with-server.js";

const HEAP_MEGABYTES = Number(process.env.SOAK_HEAP_MB ?? 256);
const SCALE = Number(process.env.SOAK_SCALE ?? 1);
const USERS = 100;
const WARM_UP_MS = 1000;
const QUIET_MS = 4000;

export const scaled = (count) => Math.ceil(count * SCALE);

/** `load` gets the server, and resolves to a line about what it did. */
export function besideUsers(title, load) {
  console.log(`${title}, with a heap of ${HEAP_MEGABYTES} MiB:`);
  return withServer({}, HEAP_MEGABYTES, async (server) => {
    const users = fork(new URL("users.js", import.meta.url), [server.port, USERS]);
    users.on("exit", (code) => assert(users.killed, `The users' process died (${code}).`));
    await once(users, "message");

    async function during(work) {
      users.send("start");
      const result = await work();
      users.send("stop");
      const [{ calls, p99, ...harm }] = await once(users, "message");
      assert.deepEqual(harm, { failures: [], miscounted: 0, dropped: 0 }, "An ordinary user was harmed.");
      return { calls, p99: `${p99.toFixed(1)} ms`, result };
    }
    await during(() => sleep(WARM_UP_MS));
    const quiet = await during(() => sleep(QUIET_MS));
    const start = performance.now();
    const { calls, p99, result } = await during(() => load(server));
    const { memory, peakResident } = await server.ask("stats");
    users.kill();

    const shed = Object.entries(memory.shed).map((entry) => entry.join(" "));
    console.log(`  ${result}, in ${Math.round((performance.now() - start) / 1000)} s`);
    console.log(`  ${USERS} users lost none of ${calls} calls: p99 ${p99}, against ${quiet.p99} on the quiet server`);
    console.log(`  shed: ${shed.join(", ")}`);
    console.log(
      `  ${megabytes(memory.usedBytes)} of a budget of ${megabytes(memory.maxBytes)} at the end; peak resident ${megabytes(peakResident)}`,
    );
  });
}
