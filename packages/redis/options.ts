import type { RedisOptions as ClientOptions } from "ioredis";
import { checkOptions, isObject, POSITIVE, type Rule, STRING } from "../../server/internal.ts";

/** The backend's promises rest on how these are set. */
const RESERVED = [
  "autoResendUnfulfilledCommands",
  "autoResubscribe",
  "enableAutoPipelining",
  "enableOfflineQueue",
  "keyPrefix",
  "lazyConnect",
  "maxRetriesPerRequest",
  "protocol",
  "readOnly",
  "reconnectOnError",
  "replyMapping",
  "retryStrategy",
  "role",
  "sentinelRetryStrategy",
  "stringNumbers",
] as const;

export interface RedisOptions {
  /** `redis://` or `rediss://`. For a cluster, any one of its nodes. Leave it out with `ioredis.sentinels`. */
  url?: string;
  /** Starts every key and channel. Apps that share a Redis each need their own. The default is "wirebind". */
  prefix?: string;
  /** How much each process may store for pages that were loaded and never used. The default is 64 MiB. */
  maxUnjoinedBytes?: number;
  /** Options for each connection, such as `tls`, or `sentinels` and `name`. What the URL says comes first. */
  ioredis?: Omit<ClientOptions, (typeof RESERVED)[number]>;
}

const isRedisUrl = (value: unknown) => typeof value === "string" && /^rediss?:\/\//.test(value) && URL.canParse(value);
const PREFIX: Rule = [
  "a name without spaces or braces",
  (value) => typeof value === "string" && /^[^\s{}]+$/.test(value),
];

/** Whatever may hold a password is checked apart, so that no message shows it. */
export function checkRedisOptions(options: RedisOptions): void {
  const { url, ioredis = {} } = options ?? {};
  if (!isObject(ioredis as unknown)) throw new TypeError('redis: "ioredis" must be an object of options for ioredis.');
  const { sentinels, name } = ioredis;
  if (sentinels === undefined) {
    if (!isRedisUrl(url)) throw new TypeError('redis: "url" must be a URL such as "redis://127.0.0.1:6379".');
  } else if (url !== undefined) {
    throw new TypeError('redis: give "url" or "ioredis.sentinels", not both. The sentinels know the address.');
  } else if (!Array.isArray(sentinels) || sentinels.length === 0 || !sentinels.every(isObject) || !name) {
    throw new TypeError('redis: Sentinel needs "ioredis.sentinels", a list of { host, port }, and "ioredis.name".');
  }
  checkOptions("redis", options, {
    url: STRING,
    prefix: PREFIX,
    maxUnjoinedBytes: POSITIVE,
    ioredis: ["an object", isObject],
  });
  const reserved = RESERVED.find((option) => (ioredis as ClientOptions)[option] !== undefined);
  if (!reserved) return;
  const advice = reserved === "keyPrefix" ? 'Use "prefix".' : "The backend sets it itself.";
  throw new TypeError(`redis: "ioredis.${reserved}" cannot be given. ${advice}`);
}
