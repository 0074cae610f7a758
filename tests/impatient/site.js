// The app as the person meets it: a real process behind a bad link, which can be stopped, killed and deployed.
import { fork } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterTest, writeFolder } from "../support/app.js";
import { startRelay } from "../support/relay.js";

const SCRIPT = fileURLToPath(new URL("app/process.js", import.meta.url));

export const BACKENDS = ["memory", "file", "redis"];

export async function startSite({ seed, backend, redisUrl, forms }) {
  const folder = writeFolder({ saves: "" });
  const settings = {
    seed,
    forms,
    savesFile: join(folder, "saves"),
    instanceFile: backend === "file" ? join(folder, "instances") : undefined,
    redisUrl: backend === "redis" ? redisUrl : undefined,
  };
  const killed = new Set();
  let complaints = "";
  let standby = spawn();
  let serving;

  function spawn() {
    const child = fork(SCRIPT, { execArgv: [], stdio: ["ignore", "ignore", "pipe", "ipc"] });
    const exited = once(child, "exit");
    child.stderr.on("data", (text) => {
      complaints += text;
    });
    const stop = (signal) => {
      child.kill(signal);
      return exited;
    };
    afterTest(() => stop("SIGKILL"));
    return { child, exited, stop };
  }

  const relay = await startRelay(0);
  const site = {
    relay,
    backend,
    release: 0,
    async start() {
      serving = standby;
      serving.child.send({ ...settings, number: site.release });
      const ended = serving.exited.then(() => Promise.reject(new Error(`The app ended:\n${complaints}`)));
      const [port] = await Promise.race([once(serving.child, "message"), ended]);
      relay.retarget(port);
      relay.accept();
      standby = spawn();
    },
    async stop(signal) {
      // Another test's server may be given the port that this one leaves.
      relay.refuse();
      if (signal === "SIGKILL") killed.add(serving.child.pid);
      await serving.stop(signal);
    },
    /** What the methods have saved. On Redis, a turn that a kill cut short runs again, and then counts once. */
    saves() {
      const all = readFileSync(settings.savesFile, "utf8").split("\n").slice(0, -1).map(JSON.parse);
      const ranAgain = ({ key, pid }) => killed.has(pid) && all.some((other) => other.key === key && other.pid !== pid);
      return backend === "redis" ? all.filter((save) => !ranAgain(save)) : all;
    },
  };
  await site.start();
  return site;
}
