import { createRequire } from "node:module";

const require = createRequire(import.meta.url);

/** Runs before Jest starts its workers, so they inherit the setting, and so does each Node process that a test starts. */
export default function setUp() {
  const preload = require.resolve("./optimize-late.cjs");
  require(preload);
  process.env.NODE_OPTIONS = `${process.env.NODE_OPTIONS ?? ""} --require ${JSON.stringify(preload)}`.trim();
}
