import { createRequire } from "node:module";

/** The native uWebSockets.js, or undefined where the development copy has no binary for this Node (it has one for Node 20). */
export function nativeUws() {
  if (process.versions.modules !== "115") return undefined;
  const module = createRequire(import.meta.url)("uWebSockets.js");
  // Where its binary does not load, the package falls back on JavaScript with only a warning.
  if (!String(module.App).includes("[native code]")) throw new Error("uWebSockets.js did not load its native build.");
  return module;
}
