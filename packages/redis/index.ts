import type { Backend } from "../../server/internal.ts";
import { disconnectEverywhere } from "./disconnect.ts";
import { RedisNode } from "./node.ts";
import { checkRedisOptions, type RedisOptions } from "./options.ts";

export type { RedisOptions };

/** Loaded at the first start, since ioredis is optional. */
let linkModule: Promise<typeof import("./link.ts")> | undefined;

/**
 * Keeps page instances in Redis, so that any process serves any page and none loses what it has acknowledged.
 *
 * @example
 * createApp({ backend: redis({ url: "redis://127.0.0.1:6379" }) });
 */
export function redis(options: RedisOptions): Backend {
  checkRedisOptions(options);
  let node: RedisNode | undefined;

  return {
    async start(host) {
      linkModule ??= import("./link.ts");
      const { RedisLink } = await linkModule.catch((error) => {
        if (error?.code !== "ERR_MODULE_NOT_FOUND") throw error;
        throw new Error("wirebind/redis needs the package ioredis. Run: npm install ioredis", { cause: error });
      });
      const link = await RedisLink.connect(options, host.logger);
      const started = new RedisNode(link, options.prefix ?? "wirebind", host, options.maxUnjoinedBytes);
      await started.start().catch(async (error) => {
        await started.stop();
        throw error;
      });
      node = started;
    },
    processId: () => node?.bus.processId,
    reach: (process) => (process === node?.bus.processId ? undefined : node?.elsewhere(process)),
    isReachable: () => !!node && node.bus.holdsLease && !node.link.isFull,
    checkRoom: () => node?.checkRoom(),
    publish: (message) => node?.publish(message),
    find: (id, identity, purpose) => node?.find(id, identity, purpose),
    keep: (instance) => (node as RedisNode).keep(instance),
    disconnect: async (selection) => (node ? disconnectEverywhere(node, selection) : 0),
    isFirstTry: async (requestId) => (await node?.isFirstTry(requestId)) ?? true,
    handOver: async () => node?.handOver(),
    async stop() {
      await node?.stop();
      node = undefined;
    },
  };
}
