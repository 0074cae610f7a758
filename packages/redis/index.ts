import type { Backend } from "../../server/internal.ts";
import { checkOptions, type Rule, STRING } from "../../server/internal.ts";
import { disconnectEverywhere } from "./disconnect.ts";
import { RedisNode } from "./node.ts";

export interface RedisOptions {
  /** `redis://` or `rediss://`. For a cluster, any one of its nodes. */
  url: string;
  /** Starts every key and channel. Apps that share a Redis each need their own. The default is "wirebind". */
  prefix?: string;
}

const isRedisUrl = (value: unknown) => typeof value === "string" && /^rediss?:\/\//.test(value) && URL.canParse(value);
const PREFIX: Rule = [
  "a name without spaces or braces",
  (value) => typeof value === "string" && /^[^\s{}]+$/.test(value),
];

/**
 * Keeps page instances in Redis, so that any process serves any page and none loses what it has acknowledged.
 *
 * @example
 * createApp({ backend: redis({ url: "redis://127.0.0.1:6379" }) });
 */
export function redis(options: RedisOptions): Backend {
  // Checked apart, so that the message never shows a password.
  if (!isRedisUrl(options?.url)) throw new TypeError('redis: "url" must be a URL such as "redis://127.0.0.1:6379".');
  checkOptions("redis", options, { url: STRING, prefix: PREFIX });
  let node: RedisNode | undefined;

  return {
    async start(host) {
      const { RedisLink } = await import("./link.ts").catch((error) => {
        if (error?.code !== "ERR_MODULE_NOT_FOUND") throw error;
        throw new Error("wirebind/redis needs the package ioredis. Run: npm install ioredis", { cause: error });
      });
      const link = await RedisLink.connect(options.url, host.logger);
      const started = new RedisNode(link, options.prefix ?? "wirebind", host);
      await started.start().catch(async (error) => {
        await started.stop();
        throw error;
      });
      node = started;
    },
    isReachable: () => node?.bus.holdsLease ?? false,
    publish: (message) => node?.publish(message),
    find: (id, identity, purpose) => node?.find(id, identity, purpose),
    keep: (instance) => (node as RedisNode).keep(instance),
    disconnect: async (matches) => (node ? disconnectEverywhere(node, matches) : 0),
    handOver: async () => node?.handOver(),
    async stop() {
      await node?.stop();
      node = undefined;
    },
  };
}
