import { fork } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { afterTest } from "../support/app.js";

const SCRIPT = fileURLToPath(new URL("counter-process.js", import.meta.url));

/** Starts counter-process.js, until the test ends. `stop` resolves to its exit code. */
export async function startCounter(env, port = 0) {
  const child = fork(SCRIPT, { env: { ...process.env, ...env, PORT: port }, execArgv: [], silent: true });
  const exited = once(child, "exit");
  let output = "";
  for (const pipe of [child.stdout, child.stderr]) {
    pipe.on("data", (text) => {
      output += text;
    });
  }
  async function reply() {
    const ended = exited.then(() => Promise.reject(new Error(`The app ended:\n${output}`)));
    return (await Promise.race([once(child, "message"), ended]))[0];
  }
  async function stop(signal) {
    child.kill(signal);
    return (await exited)[0];
  }
  afterTest(() => stop("SIGKILL"));
  return {
    port: await reply(),
    stop,
    signal: (name) => child.kill(name),
    countPages() {
      child.send("count");
      return reply();
    },
  };
}
