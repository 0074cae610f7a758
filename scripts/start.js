// `npm start`: installs what is missing, builds, and serves the gallery.
// package.json runs this with `exec`, because dash does not pass on the signals that npm sends it. The fallback there is
// for Windows, which has no `exec`.
import { join } from "node:path";
import { root, run } from "./run.js";

await run(process.execPath, ["scripts/install.js"]);
await run(process.execPath, ["scripts/build.js"]);

// In this process, so that a signal reaches the server itself and no child is left holding the port.
process.argv.splice(2, 0, "start", join(root, "examples"));
await import("../dist/packages/cli/main.js");
