import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { afterTest } from "../support/app.js";
import { CLI } from "../support/server-process.js";
import { until } from "../support/wait.js";

/** Runs the command to its end. */
export function wirebind(...args) {
  return new Promise((resolve) => {
    execFile(process.execPath, [CLI, ...args], (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, stdout, stderr }),
    );
  });
}

/** Starts the command in a process group of its own, as a terminal does. */
export function launch(args, env) {
  const child = spawn(process.execPath, [CLI, ...args], {
    detached: true,
    env: { ...process.env, PORT: "0", ...env },
  });
  // The pipes close only when every process that inherited them has ended.
  const closed = once(child, "close").then(([code]) => code);
  const running = {
    output: "",
    url: () => until(() => /Listening at (\S+)\n/.exec(running.output)?.[1], { timeoutMs: 30_000 }),
    stop: () => (child.kill("SIGTERM") ? closed : undefined),
    pressCtrlC: () => process.kill(-child.pid, "SIGINT") && closed,
  };
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding("utf8").on("data", (text) => {
      running.output += text;
    });
  }
  afterTest(running.stop);
  return running;
}

export const counterPage = ({ heading = "One", step = "state.count + 1" } = {}) => `
import { defineMethod, definePage, html } from "wirebind";

const add = defineMethod("add", (state: { count: number }, _req, ctx) => {
  ctx.store.put("secret", "<b>kept</b>");
  return [{ count: ${step} }];
});

export default definePage({
  initialState: { count: 0 },
  methods: [add],
  render: () => html\`<h1>${heading}</h1><output wb-text="count"></output><input name="note"><button id="add" wb-on-click="add">Add</button>\`,
});
`;
