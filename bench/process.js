import { fork, spawnSync } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";

/** Left to the scheduler, the two sides sometimes share a core and sometimes not, which moves results by half. */
function pin(pid, core) {
  // Where there is no taskset, or no such core, the run goes on unpinned.
  spawnSync("taskset", ["--all-tasks", "--pid", "--cpu-list", String(core), String(pid)]);
}

/** Starts bench/servers/NAME.js in a process of its own. `ask` calls one of the functions that it gave to `serve`. */
async function startServer({ script: name, options = {}, flags = [], checkout }) {
  const child = fork(
    join(checkout ? join(checkout, "bench") : import.meta.dirname, `servers/${name}.js`),
    [JSON.stringify(options)],
    {
      execArgv: ["--expose-gc", ...flags],
    },
  );
  const exited = once(child, "exit");
  const reply = async () => {
    const [message] = await Promise.race([once(child, "message"), exited]);
    if (message === null || typeof message !== "object") throw new Error(`The ${name} server ended (${message}).`);
    return message.result;
  };
  pin(child.pid, 0);
  pin(process.pid, 1);
  const port = await reply();
  return {
    port,
    ask(command, argument) {
      child.send({ command, argument });
      return reply();
    },
    stop() {
      child.kill("SIGKILL");
      return exited;
    },
  };
}

/** Runs `use` with every contender's server up, and stops them whatever happens. */
export async function withServers(contenders, use) {
  const started = [];
  try {
    for (const contender of contenders) {
      started.push({ ...contender, server: await startServer(contender) });
    }
    return await use(started);
  } finally {
    await Promise.all(started.map(({ server }) => server.stop()));
  }
}
