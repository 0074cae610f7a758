import type { Settings } from "../../core/settings.ts";
import { describe, quote } from "../../platform/errors.ts";
import { possibleApps, runningApps } from "../../platform/running-app.ts";
import type { ServerSettings } from "../backend/server-runtime.ts";
import type { Assets } from "./assets.ts";
import { ASSETS_PATH } from "./bundle.ts";

/** The names that were asked for while no app had its assets. */
const early = new Set<string>();
const MAX_EARLY = 100;

/**
 * The URL of a file in `assetsDir`, bundled and named by its content. The CSS that "main.ts" imports is "main.ts.css".
 *
 * @example
 * <script type="module" src={asset("main.ts")} />
 */
export function asset(name: string): string {
  if (typeof name !== "string") {
    throw new TypeError(`asset takes the name of a file in assetsDir, such as "main.ts", but got ${describe(name)}.`);
  }
  const all = possibleApps().flatMap((app) => (app as Settings).assets ?? []);
  const [first] = all;
  if (!first) {
    if (early.size < MAX_EARLY) early.add(name);
    return ASSETS_PATH + name.split("/").map(encodeURIComponent).join("/");
  }
  const [url, other] = new Set(all.flatMap((assets) => assets.find(name) ?? []));
  if (other) throw new Error(`Several apps have an asset ${quote(name)}. Call asset in a page, a layout or a view.`);
  if (!url) throw new Error(first.whyMissing(name));
  return url;
}

/** From now on `asset` gives this app's URLs, until the app is taken out of `runningApps`. */
export function provideAssets(settings: ServerSettings, assets: Assets): void {
  settings.assets = assets;
  runningApps.add(settings);
  for (const name of early) {
    const problem = assets.find(name)
      ? settings.basePath && "Its URL lacks the base path. Call it inside the layout or the view."
      : assets.whyMissing(name);
    if (problem) settings.logger.warn({}, `asset(${quote(name)}) was called before the app started. ${problem}`);
  }
  early.clear();
}
