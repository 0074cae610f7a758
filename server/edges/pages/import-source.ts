import nodeModule from "node:module";
import { pathToFileURL } from "node:url";
import { devFlag, load, resolve } from "./module-hooks.ts";

let isRegistered = false;

/** `wirebind build` reads which files were asked for. `wirebind start` says where a build has each of them. */
export const sources: { readonly asked: Set<string>; built?: ReadonlyMap<string, string> } = { asked: new Set() };

export function registerHooks(): void {
  // Jest has a module system of its own, with the transforms that its configuration names.
  if (isRegistered || "jest" in import.meta) return;
  isRegistered = true;
  process.setSourceMapsEnabled(true);
  // From Node 22.15. Later versions deprecate `register`.
  const { registerHooks } = nodeModule as { registerHooks?: (hooks: object) => void };
  if (registerHooks) registerHooks({ resolve, load });
  else nodeModule.register("./module-hooks.js", import.meta.url, { data: devFlag });
}

/** From now on JSX is compiled with the place of each element, which the errors of views then name. */
export function compileForDevelopment(): void {
  devFlag[0] = 1;
}

/** Imports a JavaScript or TypeScript file through Node's own loader, so each module it imports is loaded once. */
export async function importSource(path: string): Promise<Record<string, unknown>> {
  sources.asked.add(path);
  if (!sources.built) registerHooks();
  const file = sources.built ? sources.built.get(path) : path;
  if (!file) throw new Error("it is not part of this build. Name its folder relative to the app, and build again.");
  return import(pathToFileURL(file).href);
}
