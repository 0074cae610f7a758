import type { NoticeTexts } from "../../../packages/protocol/notice.ts";
import type { Instance } from "../../core/instance/instance.ts";
import type { Runtime } from "../../core/runtime/runtime.ts";
import type { Settings } from "../../core/settings.ts";
import type { CookieAccess } from "../../features/cookies/access.ts";
import type { MaybePromise } from "../../platform/maybe-promise.ts";
import type { Identity } from "../../values/identity.ts";
import type { Backend, Elsewhere } from "./backend.ts";

export type Authenticate = (
  request: Request,
  browser: CookieAccess & { readonly address: string },
) => MaybePromise<Identity | object>;

/** The core's settings, and those that only the edges read. */
export interface ServerSettings extends Settings {
  readonly basePath: string;
  readonly version: string;
  readonly compress: boolean;
  readonly healthPath: string | undefined;
  readonly allowedOrigins: readonly string[];
  /** The texts of the notice, if the app has it. */
  readonly notice: NoticeTexts | undefined;
  readonly authenticate: Authenticate | undefined;
}

/** The runtime as the edges see it. */
export type ServerRuntime = Runtime<ServerSettings, Backend>;

/** The instance that a browser names, here or in another process. */
export function findInstance({ backend }: ServerRuntime, ...search: Parameters<Backend["find"]>) {
  // A backend has only the instances that its host gave it.
  return backend.find(...search) as MaybePromise<Instance | Elsewhere | undefined>;
}
