import { availableParallelism } from "node:os";

export default {
  roots: ["<rootDir>/tests"],
  testMatch: ["**/*.test.js"],
  // Pages that tests write into temporary folders have no node_modules to find the package in.
  moduleNameMapper: { "^wirebind$": "<rootDir>/dist/server/index.js" },
  extensionsToTreatAsEsm: [".ts"],
  transform: { "\\.ts$": "<rootDir>/scripts/strip-types.js" },
  // Jest's default leaves one worker on two cores, though these tests mostly wait on sockets and browsers.
  // Each worker may hold a Chromium, hence the ceiling.
  maxWorkers: Math.min(Math.max(availableParallelism() - 1, 2), 6),
  // Longer than any wait in tests/support, so that a failure shows the wait's own message.
  testTimeout: 60_000,
};
