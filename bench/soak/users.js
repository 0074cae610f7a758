// Ordinary users, in a process of their own so that making the load does not delay them. They call from "start" to
// "stop", and then report.
import { setTimeout as sleep } from "node:timers/promises";
import { openTab } from "./resuming-client.js";
import { times } from "./with-server.js";

const PAUSE_MS = 200;
const [port, count] = process.argv.slice(2).map(Number);

const tabs = await times(count, () => openTab(port));
const made = tabs.map(() => 0);

async function callUntil(signal) {
  const waits = [];
  const failures = [];
  await times(count, async (index) => {
    await sleep((PAUSE_MS * index) / count);
    while (!signal.aborted) {
      const start = performance.now();
      made[index]++;
      const outcome = await tabs[index].call("add");
      waits.push(performance.now() - start);
      if (outcome !== "ok") failures.push(outcome);
      await sleep(PAUSE_MS);
    }
  });
  return {
    calls: waits.length,
    p99: waits.sort((a, b) => a - b)[Math.floor(waits.length * 0.99)],
    failures,
    miscounted: tabs.filter((tab, index) => tab.count !== made[index]).length,
    dropped: tabs.filter((tab) => tab.joins > 1).length,
  };
}

let period;
process.on("disconnect", () => process.exit());
process.on("message", async (command) => {
  if (command === "stop") return period.abort();
  period = new AbortController();
  process.send(await callUntil(period.signal));
});
process.send("ready");
