import { spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";

/** The built `wirebind` command. */
export const CLI = fileURLToPath(new URL("../../dist/packages/cli/main.js", import.meta.url));

/** Starts a program that prints its URL once it listens, on a free port. `stop` resolves to how it ended. */
export async function startServerProcess(command, args, { env, ...options } = {}) {
  const child = spawn(command, args, { ...options, env: { ...process.env, PORT: "0", ...env } });
  const closed = once(child, "close");
  let stdout = "";
  let stderr = "";
  child.stderr.setEncoding("utf8").on("data", (text) => {
    stderr += text;
  });

  const url = await new Promise((resolve, reject) => {
    child.stdout.setEncoding("utf8").on("data", (text) => {
      stdout += text;
      const match = /(http:\/\/\S+?)\/?\s/.exec(stdout);
      if (match) resolve(match[1]);
    });
    closed.then(() => reject(new Error(`${args.join(" ")} ended before it listened:\n${stdout}${stderr}`)), reject);
  });

  return {
    url,
    async stop(signal = "SIGTERM") {
      child.kill(signal);
      const [code] = await closed;
      return { code, stderr };
    },
  };
}
