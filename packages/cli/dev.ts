// `wirebind dev`. Each save starts the app in a new process, since Node cannot unload a module. The new one loads while
// the old one still serves; then the old one writes its page instances to a file, and the new one resumes them.
import { type ChildProcess, fork } from "node:child_process";
import { randomUUID } from "node:crypto";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { sources } from "../../server/internal.ts";
import type { Order, Report } from "./dev-worker.ts";
import { fail, UsageError } from "./explain.ts";
import type { Address } from "./load-app.ts";
import { watchSources } from "./watch.ts";

/** A handler that hangs must not hold up a reload for its whole timeout. */
const STOP_PATIENCE_MS = 3000;

const STYLESHEET = /\.(css|s[ac]ss|less|styl)$/;

const ENDED = "The app's process ended. Its output in the terminal says why.";

function order(worker: ChildProcess, message: Order): Promise<Report> {
  return new Promise((resolve) => {
    const finish = (report: Report) => {
      worker.off("exit", onExit).off("message", onMessage);
      resolve(report);
    };
    const onExit = () => finish({ problem: ENDED });
    // The app may send messages of its own, as it would to a process manager.
    const onMessage = (answer: { report?: Report } | null) => answer?.report && finish(answer.report);
    if (!worker.connected) return onExit();
    worker.on("exit", onExit).on("message", onMessage).send(message);
  });
}

async function stop(worker: ChildProcess | undefined): Promise<void> {
  if (!worker) return;
  const timer = setTimeout(() => worker.kill("SIGKILL"), STOP_PATIENCE_MS);
  await order(worker, { do: "stop" });
  clearTimeout(timer);
  worker.kill("SIGKILL");
}

export async function dev(wanted: Address): Promise<void> {
  if (sources.built) throw new UsageError(`${process.cwd()} is a build. Give wirebind dev the folder of its source.`);
  const scratch = mkdtempSync(join(tmpdir(), "wirebind-dev-"));
  const warmUpFile = join(scratch, "warm-up.mts");
  writeFileSync(warmUpFile, "export {};");
  const workers = new Set<ChildProcess>();
  let standby = spawnWorker();
  let serving: ChildProcess | undefined;
  let loading: ChildProcess | undefined;
  let address = wanted;
  let hasListened = false;
  let isStopping = false;
  let isSaving = false;
  let isReloadWaiting = false;
  /** The process that has all the code that was saved, if one does. */
  let upToDate: ChildProcess | undefined;
  /** The files saved since the last load began. */
  const saved = new Set<string>();
  let queue = Promise.resolve();

  function spawnWorker(): ChildProcess {
    const worker = fork(new URL("dev-worker.js", import.meta.url), [warmUpFile]).on("error", () => {});
    workers.add(worker);
    return worker.on("exit", () => {
      workers.delete(worker);
      if (worker === serving) enqueue(() => (worker === serving ? showProblem(ENDED) : undefined));
    });
  }

  function enqueue(step: () => Promise<void> | undefined): void {
    queue = queue.then(() => (isStopping ? undefined : step())).catch(fail);
  }

  /** Resolves to the reason, if the worker could not take the port over. */
  async function switchTo(worker: ChildProcess): Promise<string | undefined> {
    const previous = serving;
    serving = undefined;
    await stop(previous);
    const { url, problem } = await order(worker, { do: "listen", address });
    if (!url) {
      worker.kill("SIGKILL");
      if (!hasListened) throw new UsageError(problem);
      return problem;
    }
    serving = worker;
    // With port 0, later generations keep the port that the first was given.
    address = { ...address, port: Number(new URL(url).port || 80) };
    if (!hasListened) console.log(`Listening at ${url}\nThe inspector is at ${url}/_wb/inspector`);
    hasListened = true;
    return undefined;
  }

  async function showProblem(problem: string): Promise<void> {
    console.error(`wirebind: ${problem}`);
    if (!serving?.connected) {
      const standIn = spawnWorker();
      await order(standIn, { do: "standIn", version: randomUUID() });
      await switchTo(standIn);
    }
    if (serving) await order(serving, { do: "show", problem });
  }

  async function reload(): Promise<void> {
    isReloadWaiting = false;
    if (isSaving) return;
    const files = [...saved].slice(0, 3).join(", ") + (saved.size > 3 ? ", ..." : "");
    const paths = [...saved];
    saved.clear();
    const startedAt = performance.now();
    if (serving && serving === upToDate && paths.length > 0 && paths.every((path) => STYLESHEET.test(path))) {
      const { isRestyled, problem } = await order(serving, { do: "restyle", saved: paths });
      if (problem) return showProblem(problem);
      if (isRestyled) return console.log(`Restyled in ${Math.round(performance.now() - startedAt)} ms: ${files}`);
    }
    upToDate = undefined;
    const isFirst = !hasListened;
    const worker = standby.connected ? standby : spawnWorker();
    loading = worker;
    const loaded = await order(worker, { do: "load", version: randomUUID(), instanceFile: join(scratch, "instances") });
    loading = undefined;
    if (!worker.killed) {
      if (loaded.problem) worker.kill("SIGKILL");
      const problem = loaded.problem ?? (await switchTo(worker));
      if (!problem) upToDate = worker;
      if (problem) await showProblem(problem);
      else if (!isFirst) console.log(`Reloaded in ${Math.round(performance.now() - startedAt)} ms: ${files}`);
    }
    standby = spawnWorker();
  }

  process.on("exit", () => {
    for (const worker of workers) worker.kill("SIGKILL");
    rmSync(scratch, { recursive: true, force: true });
  });
  for (const signal of ["SIGTERM", "SIGINT", "SIGHUP"]) {
    process.on(signal, () => {
      if (!isStopping) stop(serving).then(() => process.exit(0));
      isStopping = true;
    });
  }

  // One reload at a time, and at most one more waiting.
  function requestReload(): void {
    if (!isReloadWaiting) enqueue(reload);
    isReloadWaiting = true;
  }

  watchSources(".", {
    onSaving() {
      isSaving = true;
      // What it is loading is out of date, and may never finish.
      loading?.kill("SIGKILL");
    },
    onSaved(paths) {
      isSaving = false;
      for (const path of paths) saved.add(path);
      requestReload();
    },
  });
  requestReload();
}
