import nodeModule from "node:module";
import { pathToFileURL } from "node:url";
import { load, resolve } from "./module-hooks.ts";

let isRegistered = false;

export function registerHooks(): void {
  // Jest has a module system of its own, with the transforms that its configuration names.
  if (isRegistered || "jest" in import.meta) return;
  isRegistered = true;
  process.setSourceMapsEnabled(true);
  // From Node 22.15. Later versions deprecate `register`.
  const { registerHooks } = nodeModule as { registerHooks?: (hooks: object) => void };
  if (registerHooks) registerHooks({ resolve, load });
  else nodeModule.register("./module-hooks.js", import.meta.url);
}

/** Imports a JavaScript or TypeScript file through Node's own loader, so each module it imports is loaded once. */
export function importSource(path: string): Promise<Record<string, unknown>> {
  registerHooks();
  return import(pathToFileURL(path).href);
}
