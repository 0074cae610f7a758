import { availableParallelism } from "node:os";
import { nativeUws } from "./tests/support/uws.js";

const common = {
  roots: ["<rootDir>/tests"],
  // Pages that tests write into temporary folders have no node_modules to find the package in.
  moduleNameMapper: {
    "^wirebind$": "<rootDir>/dist/server/index.js",
    "^wirebind/jsx-runtime$": "<rootDir>/dist/server/jsx-runtime.js",
  },
  testEnvironment: "<rootDir>/tests/support/environment.js",
  extensionsToTreatAsEsm: [".ts", ".tsx", ".jsx"],
  transform: { "\\.(ts|tsx|jsx)$": "<rootDir>/scripts/strip-types.js" },
};

// The rest of the browser tests differ from these only in what they do to the DOM, and would take CI past ten minutes.
const BROWSER_TESTS = process.env.ALL_ON_UWS
  ? "*"
  : "{client-script,connection,dom-actions,htmx,navigation,streams,typing,uploads}";

const onUws = {
  ...common,
  displayName: "uws",
  globals: { TRANSPORT: "uws" },
  testMatch: [
    `browser/${BROWSER_TESTS}`,
    "pages/{actions,input,routing,streams,uploads}",
    "http/{compression,odd-replies,odd-requests,public-dir}",
    "sessions/{guards,sessions}",
    "server/{fairness,wire}",
    "views/{wire,privacy}",
    "guards/{addresses,admission,limits,polling}",
    "delivery/phases",
  ].map((files) => `**/tests/${files}.test.{js,jsx}`),
};

// These files run again with each page's bindings turned into a view, by tests/support/as-view.js.
const onViews = {
  ...common,
  displayName: "views",
  globals: { ON_VIEWS: true },
  testMatch: [
    "**/tests/browser/{connection,custom-elements,drafts,event-details,forms,fresh-controls,hooks,kits,navigation,optimistic,optimistic-mix,side-effects,submits,typing,uploads}.test.js",
  ],
};

const hasUws = !!nativeUws();
if (!hasUws)
  console.warn("The uWebSockets.js tests are left out: the development copy has a native build only for Node 20.");

export default {
  projects: [{ ...common, displayName: "ws", testMatch: ["**/*.test.{js,jsx}"] }, onViews, ...(hasUws ? [onUws] : [])],
  // Jest's default leaves one worker on two cores, though these tests mostly wait on sockets and browsers.
  // Each worker may hold a Chromium, hence the ceiling.
  maxWorkers: Math.min(Math.max(availableParallelism() - 1, 4), 6),
  globalSetup: "<rootDir>/tests/support/global-setup.js",
  testSequencer: "<rootDir>/tests/support/sequencer.js",
  // Workers that have loaded dozens of test files, and all end at once, take longer than the default half second.
  workerGracefulExitTimeout: 10_000,
  // A run in one process ends only when its Chromium has closed.
  openHandlesTimeout: 10_000,
  // Longer than any wait in tests/support, so that a failure shows the wait's own message.
  testTimeout: 60_000,
};
