// Builds dist/: the client with esbuild, the Node entries and their declarations with tsc.
import { execFileSync } from "node:child_process";
import { chmodSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { bundleClient } from "./bundle-client.js";

const root = fileURLToPath(new URL("..", import.meta.url));
const dist = join(root, "dist");
const typescript = dirname(createRequire(import.meta.url).resolve("typescript/package.json"));

rmSync(dist, { recursive: true, force: true });
mkdirSync(dist);

// The client is a module rather than a file to read, so it survives when users bundle their server.
writeFileSync(join(dist, "client-bundle.js"), `export default ${JSON.stringify(await bundleClient(root))};\n`);

try {
  // wirebind/client is apart, so that the server is compiled without the types of the DOM.
  for (const project of [root, join(root, "packages/client")]) {
    execFileSync(process.execPath, [join(typescript, "bin/tsc"), "-p", project], { stdio: "inherit" });
  }
} catch {
  process.exit(1);
}

chmodSync(join(dist, "packages/cli/main.js"), 0o755);
// It reads the compiled vocabulary.
const { htmlData } = await import("./html-data.js");
writeFileSync(join(dist, "html-data.json"), `${JSON.stringify(htmlData, null, 2)}\n`);
