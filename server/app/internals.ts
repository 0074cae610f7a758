// What the command and the test kit may do to an app, and users may not.

import { Assets } from "../edges/assets/assets.ts";
import type { ServerRuntime } from "../edges/backend/server-runtime.ts";
import type { Site } from "../edges/pages/site.ts";
import type { DevSockets } from "../edges/socket/dev-sockets.ts";
import type { ServerOptions } from "./options.ts";

export interface Internals {
  readonly options: ServerOptions;
  readonly runtime: ServerRuntime;
  /** Only with `dev: true`. */
  readonly devSockets: DevSockets | undefined;
  /** Loads the pages and API routes without starting anything. */
  load(): Promise<Site>;
}

export const internals = new WeakMap<object, Internals>();

/** Set by `wirebind dev` before it loads the app. These options win over the app's. */
export const imposed: {
  options?: Pick<ServerOptions, "dev" | "version">;
  /** A folder that `buildAssets` has written. The app serves it, and neither reads `assetsDir` nor loads esbuild. */
  builtAssets?: string;
} = {};

/** Builds an app's assets into a folder, for production. Resolves to false if it has none. */
export function buildAssets(app: object, folder: string): Promise<boolean> {
  const { options, runtime } = internals.get(app) as Internals;
  return Assets.build(options, runtime.settings, folder);
}
