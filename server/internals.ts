// What the command and the test kit may do to an app, and users may not.
import type { Site } from "./pages/site.ts";
import type { Runtime } from "./runtime.ts";
import type { ServerOptions } from "./settings.ts";

export interface Internals {
  readonly options: ServerOptions;
  readonly runtime: Runtime;
  /** Loads the pages and API routes without starting anything. */
  load(): Promise<Site>;
}

export const internals = new WeakMap<object, Internals>();

/** Set by `wirebind dev` before it loads the app. `options` win over the app's; `file` is for a `memory()` that has none. */
export const imposed: { options?: Pick<ServerOptions, "dev" | "version">; file?: string } = {};
