// `wirebind dev`. Each save starts the app in a new process, since Node cannot unload a module. The new one loads while
// the old one still serves; then the old one writes its page instances to a file, and the new one resumes them.
import { type ChildProcess, fork } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Order, Outcome } from "./dev-worker.ts";
import { UsageError } from "./explain.ts";
import { type Address, enter } from "./load-app.ts";
import { watchSources } from "./watch.ts";

/** A handler that hangs must not hold up a reload for its whole timeout. */
const STOP_PATIENCE_MS = 3000;

function order(worker: ChildProcess, message: Order): Promise<Outcome> {
  return new Promise((resolve) => {
    const onExit = () => resolve({ problem: "The app's process ended. Its output above says why." });
    if (!worker.connected) return onExit();
    worker.once("exit", onExit).once("message", (outcome) => {
      worker.off("exit", onExit);
      resolve(outcome as Outcome);
    });
    worker.send(message);
  });
}

async function stop(worker: ChildProcess | undefined): Promise<void> {
  if (!worker) return;
  const timer = setTimeout(() => worker.kill("SIGKILL"), STOP_PATIENCE_MS);
  await order(worker, { do: "stop" });
  clearTimeout(timer);
  worker.kill("SIGKILL");
}

export async function dev(folder: string, wanted: Address): Promise<void> {
  enter(folder);
  const scratch = mkdtempSync(join(tmpdir(), "wirebind-dev-"));
  const warmUpFile = join(scratch, "warm-up.mts");
  writeFileSync(warmUpFile, "export {};");
  const spawnWorker = () => fork(new URL("dev-worker.js", import.meta.url), [warmUpFile]).on("error", () => {});
  let standby = spawnWorker();
  let serving: ChildProcess | undefined;
  let address = wanted;
  process.on("exit", () => {
    for (const worker of [standby, serving]) worker?.kill("SIGKILL");
    rmSync(scratch, { recursive: true, force: true });
  });

  async function reload(): Promise<void> {
    const startedAt = performance.now();
    const worker = standby;
    const isFirst = !serving;
    const { problem } = await order(worker, {
      do: "load",
      version: String(Date.now()),
      stateFile: join(scratch, "instances"),
    });
    if (problem) console.error(`wirebind: ${problem}`);
    if (problem && serving?.connected) worker.kill("SIGKILL");
    else {
      if (problem) await order(worker, { do: "standIn" });
      await stop(serving);
      serving = worker;
      const { url, problem: refusal } = await order(worker, { do: "listen", address });
      if (!url && isFirst) throw new UsageError(refusal);
      // With port 0, later generations keep the port that the first was given.
      if (url) address = { ...address, port: Number(new URL(url).port || 80) };
      if (!url) console.error(`wirebind: ${refusal}`);
      else if (isFirst) console.log(`Listening at ${url}\nThe inspector is at ${url}/_wb/inspector`);
      else if (!problem) console.log(`Reloaded in ${Math.round(performance.now() - startedAt)} ms`);
    }
    if (problem && serving) await order(serving, { do: "show", problem });
    standby = spawnWorker();
  }

  // One reload at a time, and at most one more waiting.
  let queue = reload();
  let isQueued = false;
  watchSources(".", () => {
    if (isQueued) return;
    isQueued = true;
    queue = queue.then(() => {
      isQueued = false;
      return reload();
    });
  });
  await queue;
  let isStopping = false;
  for (const signal of ["SIGTERM", "SIGINT"]) {
    process.on(signal, () => {
      if (!isStopping) queue.then(() => stop(serving)).then(() => process.exit(0));
      isStopping = true;
    });
  }
}
