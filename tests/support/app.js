import { once } from "node:events";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterEach } from "@jest/globals";
import { createApp } from "wirebind";
import { uws } from "wirebind/uws";
import { runAll } from "./clean-up.js";
import { nativeUws } from "./uws.js";

const cleanUps = [];

// Importing this file is enough: whatever a test starts through it is closed when the test ends.
afterEach(() => runAll(cleanUps.splice(0).reverse()));

export function afterTest(cleanUp) {
  cleanUps.push(cleanUp);
}

/** Writes `{ "a/b.txt": "text" }` into a new temporary folder and returns the folder. */
export function writeFolder(files) {
  const folder = mkdtempSync(join(tmpdir(), "wirebind-test-"));
  afterTest(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** A logger that keeps its entries in `logs`, each as { level, message, text, ...fields }. `text` includes the error. */
export function collectLogs() {
  const logs = [];
  const writer = (level) => (fields, message) =>
    logs.push({ level, message, text: `${message} ${fields.err?.message ?? ""}`, ...fields });
  return { logs, logger: { info: writer("info"), warn: writer("warn"), error: writer("error") } };
}

/** jest.config.js runs some folders a second time with this global set. */
function testedTransport() {
  return globalThis.TRANSPORT === "uws" ? uws(nativeUws()) : undefined;
}

/** Starts an app on a free port. Returns { app, server, url, port, logs }. */
export async function startApp(options = {}, port = 0) {
  const { logs, logger } = collectLogs();
  const app = createApp({ logger, transport: testedTransport(), ...options });
  const server = await app.listen({ port });
  afterTest(() => server.close());
  return { app, server, url: server.url, port: server.port, logs };
}

/** Has a plain HTTP server listen on a free port until the test ends. Returns { url, port }. */
export async function listenOn(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  afterTest(() => server.close().closeAllConnections());
  const { port } = server.address();
  return { url: `http://127.0.0.1:${port}`, port };
}

/** Starts an app whose home page has this body and the script tag. `files` are served beside it. */
export function startPage(body, { files, ...options } = {}) {
  const head = `<meta charset="utf-8"><script src="${options.basePath ?? ""}/_wb/client.js" defer></script>`;
  const page = `<!doctype html><html lang="en"><head>${head}</head><body>${body}</body></html>`;
  return startApp({ publicDir: writeFolder({ "index.html": page, ...files }), ...options });
}
