// Instances that are abandoned leave nothing behind.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { megabytes, times, withServer } from "./with-server.js";

const INSTANCES = 100_000;
const WARM_UP = 5000;

export const leaks = () => withServer({ graceMs: 500, ttlMs: 2000, sweepMs: 500 }, 1024, abandon);

async function abandon({ http, join, measure }) {
  async function open(count) {
    let opened = 0;
    await times(16, async () => {
      while (opened < count) {
        if (opened++ % 20 === 0) (await join()).socket.terminate();
        else assert.equal(await http("/"), undefined);
      }
    });
    const loaded = await measure();
    while ((await measure()).instances > 0) await sleep(300);
    return { loaded, settled: await measure() };
  }
  const start = (await open(WARM_UP)).settled.heap;
  const { loaded, settled } = await open(INSTANCES);
  const growth = (settled.heap / start - 1) * 100;
  console.log(`${INSTANCES} instances abandoned: heap ${megabytes(start)} at the start,`);
  console.log(
    `  ${megabytes(loaded.heap)} with the last ${loaded.instances} alive, ${megabytes(settled.heap)} after (${growth.toFixed(1)}%)`,
  );
  assert(growth <= 10, "The heap is not back within 10% of its start.");
}
