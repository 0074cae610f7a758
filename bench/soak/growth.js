// Time and memory grow in step with the size of a state.
import assert from "node:assert/strict";
import { megabytes, times, withServer } from "./with-server.js";

export async function growth() {
  console.log("10,000 entries against 1,000:");
  await withServer({}, 1024, grow);
}

async function grow({ http, join, measure }) {
  const count = 20;
  for (const kind of ["state", "list", "page"]) {
    async function cost(size) {
      const clients = kind === "page" ? [] : await times(count, join);
      const before = await measure();
      for (let index = 0; index < count; index++) {
        const code = await (clients[index]?.call("fill", JSON.stringify([kind, size])) ?? http(`/?rows=${size}`));
        assert.equal(code, undefined);
      }
      const after = await measure();
      return { time: (after.cpuBefore - before.cpuAfter) / count, heap: (after.heap - before.heap) / count };
    }
    await cost(2000);
    const [usual, large] = [await cost(1000), await cost(10_000)];
    const ratio = (name) => (large[name] / usual[name]).toFixed(1);
    console.log(
      `  ${kind}: time x${ratio("time")} (${large.time.toFixed(1)} ms), memory x${ratio("heap")} (${megabytes(large.heap)})`,
    );
  }
}
