// Jest loads this file once in each worker, outside the sandbox that it builds anew for each test file. So what is kept
// here, Playwright's 7 MB of code and a running Chromium, is paid for once.
import { runInContext } from "node:vm";
import { TestEnvironment } from "jest-environment-node";
import { launchChromium } from "./chromium.js";

/**
 * Jest does not say that a file was the last, so Chromium closes when no other file follows this soon. A worker's next
 * file comes from another process, which on a busy machine takes a while.
 */
const IDLE_MS = process.send ? 2000 : 300;

/** Globals that no test replaces. Those that fake timers replace, such as Date, must not be among them. */
const FIXED_GLOBALS = `Array, ArrayBuffer, BigInt, Boolean, Buffer, Error, JSON, Map, Math, Number, Object, Promise, Proxy,
  Reflect, RegExp, Set, String, Symbol, Uint8Array, WeakMap, WeakSet`;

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
    // In a sandbox each read of a global is a call into Node's C++. A constant of the same name is read directly.
    runInContext(`const { ${FIXED_GLOBALS} } = globalThis;`, this.getVmContext());
    // Playwright takes a stack trace for each message, which Jest makes 100 frames long and looks up in source maps.
    // The sandbox's errors have settings of their own.
    Object.assign(Error, { prepareStackTrace: undefined, stackTraceLimit: 10 });
    this.global.chromiums = { launch: launchChromium, shared: () => (shared ??= launchChromium()) };
  }

  async teardown() {
    await super.teardown();
    if (shared) idleTimer = setTimeout(closeShared, IDLE_MS);
  }
}
