// Jest loads this file once in each worker, outside the sandbox that it builds anew for each test file. So what is kept
// here, Playwright's 7 MB of code and a running Chromium, is paid for once.
import { TestEnvironment } from "jest-environment-node";
import { launchChromium } from "./chromium.js";

/** Jest does not tell a worker that a file was its last, so Chromium closes when no other file follows this soon. */
const IDLE_MS = 300;

let shared;
let idleTimer;

async function closeShared() {
  const launching = shared;
  shared = undefined;
  // The test that asked for it has reported a failed launch.
  await (await launching?.catch(() => {}))?.close();
}

// Node's own switch, --disable-warning, needs 20.11 and would hide every other ExperimentalWarning too.
const { emitWarning } = process;
process.emitWarning = (warning, ...rest) => {
  if (!String(warning).startsWith("VM Modules is an experimental feature")) emitWarning(warning, ...rest);
};

export default class Environment extends TestEnvironment {
  async setup() {
    await super.setup();
    clearTimeout(idleTimer);
    // Playwright takes a stack trace for each call, and Jest's hook would look for a source map for each of its frames.
    // The sandbox has a hook of its own.
    Error.prepareStackTrace = undefined;
    this.global.chromiums = { launch: launchChromium, shared: () => (shared ??= launchChromium()) };
  }

  async teardown() {
    await super.teardown();
    if (shared) idleTimer = setTimeout(closeShared, IDLE_MS);
  }
}
