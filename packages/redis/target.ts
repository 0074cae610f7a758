// Where Redis is, what kind it is, and how each of its nodes is reached.
import { isIP } from "node:net";
import { type ConnectionOptions, checkServerIdentity } from "node:tls";
import { type RedisOptions as ClientOptions, Redis } from "ioredis";
import { messageOf } from "../../server/internal.ts";
import type { RedisOptions } from "./options.ts";

const SENTINEL_TIMEOUT_MS = 2000;

/** A connection that leaves a command unanswered for this long is given up. Every command is safe to send twice. */
export const SILENCE_MS = 6000;

export interface Target {
  readonly kind: "single" | "cluster" | "sentinel";
  /** For every connection. */
  readonly options: ClientOptions;
}

export interface NodeAddress {
  readonly host: string;
  readonly port: number;
  readonly tls?: ClientOptions["tls"];
}

/** Connects once to find out. Rejects, with the cause, if Redis cannot be reached now. */
export async function probeTarget(given: RedisOptions): Promise<Target> {
  const options = readOptions(given);
  const probe = new Redis({
    socketTimeout: SILENCE_MS,
    ...options,
    ...locateSeed(options),
    lazyConnect: true,
    enableReadyCheck: false,
    failoverDetector: false,
    retryStrategy: () => null,
    sentinelRetryStrategy: () => null,
  });
  let cause: unknown;
  probe.on("error", (error) => {
    cause ??= error;
  });
  try {
    await probe.connect();
    // INFO counts as dangerous, so a restricted user lacks it. Anyone may say HELLO, but not every proxy knows it.
    const info = await probe.info("cluster").catch(() => undefined);
    const isCluster = info?.includes("cluster_enabled:1") ?? modeIn(await probe.call("HELLO", 2)) === "cluster";
    if (cause) throw cause;
    return {
      kind: options.sentinels ? "sentinel" : isCluster ? "cluster" : "single",
      // The ready check is an INFO too. Without it, a command that comes too early fails and is tried again.
      options: { enableReadyCheck: info !== undefined, ...options },
    };
  } catch (error) {
    // The URL itself may hold a password.
    const sentinels = options.sentinels?.map(({ host, port = 26379 }) => `${host}:${port}`).join(", ");
    const place = given.url ? `at ${new URL(given.url).host}` : `"${options.name}" through the sentinels ${sentinels}`;
    throw new Error(`Could not connect to Redis ${place}: ${messageOf(cause ?? error)}`);
  } finally {
    probe.disconnect();
  }
}

/** How to reach the node that Redis calls `host:port`. */
export function locateNode({ natMap, tls, host: seed }: ClientOptions, name: string): NodeAddress {
  const colon = name.lastIndexOf(":");
  const mapped = typeof natMap === "function" ? natMap(name) : natMap?.[name];
  const { host, port } = mapped ?? { host: name.slice(0, colon), port: Number(name.slice(colon + 1)) };
  return { host, port, tls: tls && tlsFor(host, seed, tls) };
}

/** How to reach the node that the URL names. With Sentinel there is none. */
export function locateSeed({ host, port = 6379, tls, sentinels }: ClientOptions): NodeAddress | undefined {
  return host && !sentinels ? { host, port, tls: tls && tlsFor(host, host, tls) } : undefined;
}

/** Node sends no server name unless told to. A node that is known only by its IP address may go by the URL's name. */
function tlsFor(host: string, seed: string | undefined, given: NonNullable<ClientOptions["tls"]>): ConnectionOptions {
  return {
    servername: [host, seed].find((name) => name && !isIP(name)),
    checkServerIdentity: (name, certificate) =>
      checkServerIdentity(name, certificate) && checkServerIdentity(host, certificate),
    ...(typeof given === "string" ? { profile: given } : given),
  };
}

function readOptions({ url, ioredis = {} }: RedisOptions): ClientOptions {
  const common = { keepAlive: 10_000, disconnectTimeout: 100, ...ioredis, protocol: 2 as const };
  if (!url) {
    // Left to itself, ioredis ignores `tls` here and sends the password in the clear.
    return { sentinelCommandTimeout: SENTINEL_TIMEOUT_MS, enableTLSForSentinelMode: !!ioredis.tls, ...common };
  }
  const parsed = new Redis(url, { ...common, lazyConnect: true }).options;
  const { host, port, db, family } = parsed;
  // A URL that names only the user gives an empty password.
  const [username, password] = [parsed.username || ioredis.username, parsed.password || ioredis.password];
  // `rediss://` alone makes it `true`.
  const tls = parsed.tls && (typeof parsed.tls === "object" ? parsed.tls : {});
  return { ...common, host, port, db, family, username, password: password ?? parsed.password, tls };
}

function modeIn(hello: unknown): unknown {
  const fields = hello as unknown[];
  return fields[fields.indexOf("mode") + 1];
}
