import { isAsyncFunction } from "node:util/types";
import type { Json } from "../../packages/protocol/json.ts";
import { NOTICE_TEXTS, type NoticeTexts } from "../../packages/protocol/notice.ts";
import { LIVE_RULES } from "../core/methods/live.ts";
import { type ErrorInfo, reportingErrors } from "../core/observe.ts";
import type { Limits } from "../core/settings.ts";
import type { AssetOptions } from "../edges/assets/assets.ts";
import type { Backend } from "../edges/backend/backend.ts";
import type { Authenticate, ServerSettings } from "../edges/backend/server-runtime.ts";
import { readTrustProxy, TRUST_PROXY, type TrustProxy } from "../edges/http/client-address.ts";
import { type SecurityHeaderOptions, SecurityHeaders } from "../edges/http/security-headers.ts";
import type { Transport } from "../edges/transport/transport.ts";
import { Sealer, type SessionOptions } from "../features/cookies/sealing.ts";
import { heapLimit } from "../platform/heap.ts";
import { consoleLogger, type Logger } from "../platform/log.ts";
import {
  BOOLEAN,
  checkOptions,
  FUNCTION,
  OBJECT,
  PATH,
  POSITIVE,
  type Rule,
  STRING,
  STRINGS,
  withDefaults,
} from "../values/check-options.ts";
import { type Identity, personBy } from "../values/identity.ts";

const DEFAULT_LIMITS: Required<Limits> = {
  maxMessageBytes: 1024 * 1024,
  maxDepth: 64,
  callsPerSecond: 200,
  maxQueue: 1000,
  maxBufferedBytes: 4 * 1024 * 1024,
  maxChannels: 100,
  maxMemoryBytes: Math.floor((heapLimit() * 2) / 3),
  maxUploadBytes: 10 * 2 ** 30,
  maxPages: 100_000,
  maxPagesPerAddress: Number.POSITIVE_INFINITY,
  maxSocketsPerAddress: Number.POSITIVE_INFINITY,
  maxLoadsPerQuery: 32,
  handlerTimeoutMs: 30_000,
};

const DEFAULT_TIMES = {
  graceMs: 60_000,
  ttlMs: 3_600_000,
  sweepMs: 300_000,
  heartbeatMs: 10_000,
  presenceGraceMs: 5000,
};

/** The options of `createApp` beside the live options. */
export interface ServerOptions extends AssetOptions {
  /** A folder of files to serve as they are. */
  publicDir?: string | URL;
  /** A folder of pages, each served at its path. */
  pagesDir?: string | URL;
  /** A folder of API routes, served under /api. */
  apiDir?: string | URL;
  /** A prefix for every URL, such as "/app". */
  basePath?: string;
  /** Whether pages, JSON and public text files are compressed. The default is true. */
  compress?: boolean;
  /** Adds the usual security headers, with a Content-Security-Policy. */
  securityHeaders?: boolean | SecurityHeaderOptions;
  /** A path such as "/health" that answers 200, or 503 while the app cannot serve. It skips `authenticate`. */
  healthPath?: string;
  /** How long `close()` goes on serving with the health check failing, so that a load balancer notices first. */
  drainMs?: number;
  /** Sends stacks and internal messages to the browser, and turns on the `debug` method. */
  dev?: boolean;
  /** Other sites whose pages may open sockets and call page actions, such as "https://shop.example". */
  allowedOrigins?: readonly string[];
  /**
   * Runs on page loads, page actions, API calls and each socket. Returns an identity (JSON), or refuses with null,
   * `redirect(url)` or a Response. An instance belongs to the identity that made it.
   */
  authenticate?: Authenticate;
  /** What makes two identities the same person. Without it they must be equal in every field. */
  identityKey?: (identity: NonNullable<Identity>) => Json | undefined;
  /** Turns on `ctx.session` and `ctx.flash`, which are kept in sealed cookies. */
  session?: SessionOptions;
  /** The proxies whose `X-Forwarded-For` gives `ctx.address`: how many are in front of the app, or their addresses and ranges. */
  trustProxy?: TrustProxy;
  /** Tells users of a lost connection, a page that has ended and a method that failed. An object replaces texts. */
  notice?: boolean | Partial<NoticeTexts>;
  limits?: Partial<Limits>;
  /** How long an instance without a socket keeps running before it sleeps. */
  graceMs?: number;
  /** How long an unused instance is kept. */
  ttlMs?: number;
  /** How often expired instances are cleared away. */
  sweepMs?: number;
  /** How often a quiet socket is checked. */
  heartbeatMs?: number;
  /** How long a tab stays present after its socket has gone. */
  presenceGraceMs?: number;
  /** Names this release, such as a commit hash. Open tabs of another release load again, and keep their state. */
  version?: string;
  logger?: Logger;
  /** Told of each error that is logged, as for an error tracker. */
  onError?: (error: unknown, info: ErrorInfo) => unknown;
  transport?: Transport;
  backend?: Backend;
}

const hasFunctions =
  (...names: string[]) =>
  (value: unknown) =>
    names.every((name) => typeof (value as Record<string, unknown> | null)?.[name] === "function");

const RULES: Record<keyof ServerOptions, Rule> = {
  publicDir: PATH,
  pagesDir: PATH,
  apiDir: PATH,
  assetsDir: PATH,
  assetPlugins: ["a list of esbuild plugins", (value) => Array.isArray(value) && value.every(hasFunctions("setup"))],
  basePath: ['a path such as "/app"', (value) => typeof value === "string" && /^(\/[\w.~-]+)*\/?$/.test(value)],
  compress: BOOLEAN,
  securityHeaders: ["true, false or an object", (value) => BOOLEAN[1](value) || OBJECT[1](value)],
  healthPath: ['a path such as "/health"', (value) => typeof value === "string" && /^(\/[\w.~-]+)+$/.test(value)],
  drainMs: ["a finite number, 0 or more", (value) => Number.isFinite(value) && (value as number) >= 0],
  dev: BOOLEAN,
  allowedOrigins: [
    'a list of origins such as "https://shop.example", with no path',
    (value) =>
      STRINGS[1](value) &&
      (value as string[]).every((origin) => /^[a-z][\w+.-]*:\/\/[^/*\s]+\/?$/i.test(origin) && URL.canParse(origin)),
  ],
  authenticate: FUNCTION,
  identityKey: ["a function that is not async", (value) => FUNCTION[1](value) && !isAsyncFunction(value)],
  session: OBJECT,
  trustProxy: TRUST_PROXY,
  notice: ["true, false or an object of texts", (value) => BOOLEAN[1](value) || OBJECT[1](value)],
  limits: OBJECT,
  graceMs: ["a number, 0 or more", (value) => typeof value === "number" && value >= 0],
  presenceGraceMs: POSITIVE,
  ttlMs: POSITIVE,
  sweepMs: POSITIVE,
  heartbeatMs: ["a finite number above 0", (value) => Number.isFinite(value) && POSITIVE[1](value)],
  version: STRING,
  logger: ["an object with info, warn and error functions", hasFunctions("info", "warn", "error")],
  onError: FUNCTION,
  transport: ["a transport", hasFunctions("listen")],
  backend: ["a backend", hasFunctions("start", "publish", "stop")],
};

const LIMIT_RULES = Object.fromEntries(Object.keys(DEFAULT_LIMITS).map((name) => [name, POSITIVE]));
const NOTICE_RULES = Object.fromEntries(Object.keys(NOTICE_TEXTS).map((name) => [name, STRING]));

export function checkAppOptions(options: ServerOptions): void {
  if ((options as { onQuery?: unknown } | undefined)?.onQuery !== undefined) {
    throw new TypeError('createApp: "onQuery" works only on pages. Move it into the definePage of a file in pagesDir.');
  }
  checkOptions("createApp", options, { ...LIVE_RULES, ...RULES });
  checkOptions("limits", options.limits ?? {}, LIMIT_RULES);
  if (typeof options.notice === "object") checkOptions("notice", options.notice, NOTICE_RULES);
}

/** Fills in the defaults of options that have been checked. */
export function readSettings(options: ServerOptions): ServerSettings {
  const { securityHeaders } = options;
  return {
    ...withDefaults(DEFAULT_TIMES, options),
    basePath: options.basePath?.replace(/\/$/, "") ?? "",
    dev: options.dev ?? false,
    compress: options.compress ?? true,
    healthPath: options.healthPath,
    security: securityHeaders ? new SecurityHeaders(securityHeaders === true ? {} : securityHeaders) : undefined,
    version: options.version ?? "",
    allowedOrigins: (options.allowedOrigins ?? [])
      .map((origin) => new URL(origin))
      .map((url) => `${url.protocol}//${url.host}`),
    authenticate: options.authenticate,
    isProxy: readTrustProxy(options.trustProxy),
    notice: options.notice ? withDefaults(NOTICE_TEXTS, options.notice === true ? {} : options.notice) : undefined,
    personOf: personBy(options.identityKey),
    sealer: options.session && new Sealer(options.session),
    limits: withDefaults<Required<Limits>>(DEFAULT_LIMITS, options.limits ?? {}),
    logger: reportingErrors(options.logger ?? consoleLogger, options.onError),
  };
}
