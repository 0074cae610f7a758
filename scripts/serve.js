// package.json runs this one's callers with `exec`, because dash does not pass on the signals that npm sends it. The
// fallback there is for Windows, which has no `exec`.
import { join } from "node:path";
import { root, run } from "./run.js";

/** Installs what is missing, builds, and serves the app in that folder of the checkout. */
export async function serve(folder) {
  await run(process.execPath, ["scripts/install.js"]);
  await run(process.execPath, ["scripts/build.js"]);

  // In this process, so that a signal reaches the server itself and no child is left holding the port.
  process.argv.splice(2, 0, "start", join(root, folder));
  await import("../dist/packages/cli/main.js");
}
