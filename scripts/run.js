import { spawn } from "node:child_process";
import { once } from "node:events";
import { constants } from "node:os";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"];

/** Runs a command in the checkout, passing signals on to it, and gives its status. A signal ends this process too. */
export async function statusOf(command, args, options) {
  const child = spawn(command, args, { cwd: root, stdio: "inherit", ...options });
  let interruption;
  const passOn = (signal) => {
    interruption = signal;
    child.kill(signal);
  };
  for (const name of SIGNALS) process.on(name, passOn);
  const [code, signal] = await once(child, "exit");
  for (const name of SIGNALS) process.off(name, passOn);

  const endedBy = signal ?? interruption;
  if (endedBy) process.exit(128 + constants.signals[endedBy]);
  return code;
}

/** As `statusOf`, but if the command fails, this process ends with its status. */
export async function run(command, args, options) {
  const code = await statusOf(command, args, options);
  if (code !== 0) process.exit(code);
}
