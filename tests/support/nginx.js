import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { programPath } from "../../scripts/programs.js";
import { afterTest } from "./app.js";
import { freePort } from "./free-port.js";
import { until } from "./wait.js";

const HOST = "127.0.0.1";
const TEMP_PATHS = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"];
const ATTEMPTS = 3;

/**
 * Starts a real nginx on a free loopback port, until the test ends. `server` is the inside of the server block, without
 * `listen`; `http` goes beside that block, for `upstream` and `map`. Returns { url }.
 *
 *     const nginx = await startNginx(`location / { proxy_pass ${url}; }`);
 */
export async function startNginx(server, { http = "" } = {}) {
  for (let attempt = 1; ; attempt++) {
    try {
      return await launch(await freePort(), server, http);
    } catch (error) {
      // nginx cannot listen on port 0, and another process may take the chosen port first.
      if (attempt === ATTEMPTS || !error.message.includes("Address already in use")) throw error;
    }
  }
}

/** The configuration in the manual, with only its ports changed. */
export function startDocumentedNginx(apps) {
  const manual = readFileSync(new URL("../../docs/reference/deployment.md", import.meta.url), "utf8");
  const [, http, server] = /```nginx\n(.*?)^server \{\s*listen 80;(.*?)^\}\n```/ms.exec(manual);
  return startNginx(server, { http: http.replace(/:300([12])\b/g, (_port, number) => `:${apps[number - 1].port}`) });
}

async function launch(port, server, http) {
  const folder = mkdtempSync(join(tmpdir(), "wirebind-nginx-"));
  // One process: it never changes user, so it can write to the folder, and it leaves no worker behind.
  const config = `daemon off; master_process off; pid nginx.pid; error_log stderr; events {}
    http {
      access_log off;
      ${TEMP_PATHS.map((name) => `${name}_temp_path ${name};`).join(" ")}
      ${http}
      server { listen ${HOST}:${port}; ${server} }
    }`;
  writeFileSync(join(folder, "nginx.conf"), config);
  const args = ["-p", folder, "-c", "nginx.conf", "-e", "stderr"];
  const child = spawn(programPath("nginx"), args, { stdio: ["ignore", "ignore", "pipe"] });
  let log = "";
  let hasEnded = false;
  child.stderr.setEncoding("utf8").on("data", (text) => {
    log += text;
  });
  const closed = once(child, "close").then(() => {
    hasEnded = true;
  });
  afterTest(async () => {
    child.kill("SIGKILL");
    await closed;
    rmSync(folder, { recursive: true, force: true });
  });

  // The pid file is written once the port is bound.
  await until(() => hasEnded || existsSync(join(folder, "nginx.pid")));
  if (hasEnded) throw new Error(`nginx did not start:\n${log}`);
  return { url: `http://${HOST}:${port}` };
}
