import { setTimeout as sleep } from "node:timers/promises";
import { Cluster, Redis, type RedisOptions } from "ioredis";
import type { Logger } from "../../server/internal.ts";
import { messageOf } from "../../server/internal.ts";
import { SCRIPTS, type ScriptName } from "./scripts.ts";

const RETRY_MS = 100;

type Script = (key: string, values: readonly (string | number)[]) => Promise<unknown>;

/** The connections to one Redis or to a cluster. Commands wait while it is away. */
export class RedisLink {
  readonly client: Redis | Cluster;
  readonly #options: RedisOptions;
  readonly #logger: Logger;
  #isClosed = false;
  #isTroubled = false;

  /** Rejects, with the cause, if Redis cannot be reached now. */
  static async connect(url: string, logger: Logger): Promise<RedisLink> {
    const probe = new Redis(url, { lazyConnect: true, retryStrategy: () => null, protocol: 2, disconnectTimeout: 100 });
    let cause: unknown;
    probe.on("error", (error) => {
      cause ??= error;
    });
    try {
      await probe.connect();
      const isCluster = (await probe.info("cluster")).includes("cluster_enabled:1");
      if (cause) throw cause;
      return new RedisLink(probe.options, isCluster, logger);
    } catch (error) {
      // The URL itself may hold a password.
      throw new Error(`Could not connect to Redis at ${new URL(url).host}: ${messageOf(cause ?? error)}`);
    } finally {
      probe.disconnect();
    }
  }

  private constructor(
    { host, port, username, password, db, tls, family }: RedisOptions,
    isCluster: boolean,
    logger: Logger,
  ) {
    const shared = { username, password, tls, family, protocol: 2 as const, keepAlive: 10_000, disconnectTimeout: 100 };
    this.#options = { ...shared, host, port, db, retryStrategy: () => RETRY_MS, maxRetriesPerRequest: null };
    this.#logger = logger;
    this.client = isCluster
      ? new Cluster([{ host, port }], {
          redisOptions: shared,
          clusterRetryStrategy: () => RETRY_MS,
          enableAutoPipelining: true,
        })
      : new Redis({ ...this.#options, enableAutoPipelining: true });
    this.client.on("error", (error) => this.#noteTrouble(error));
    for (const [name, lua] of Object.entries(SCRIPTS)) this.client.defineCommand(name, { numberOfKeys: 1, lua });
  }

  get database(): number {
    return this.#options.db ?? 0;
  }

  get masters(): Redis[] {
    return this.client instanceof Cluster ? this.client.nodes("master") : [this.client];
  }

  /**
   * A connection for subscribing, which does not reconnect. In a cluster every process picks the same node, so that all
   * see the messages in one order.
   */
  async openSubscriber(): Promise<Redis> {
    const slots = this.client instanceof Cluster ? await this.client.cluster("SLOTS") : [];
    const [host, port] = slots.find(([first]) => first === 0)?.[2] ?? [];
    const address = host ? { host, port } : {};
    return new Redis({ ...this.#options, ...address, retryStrategy: () => null }).on("error", (error) =>
      this.#noteTrouble(error),
    );
  }

  run(script: ScriptName, key: string, values: readonly (string | number)[]): Promise<unknown> {
    return this.persist(() => (this.client as unknown as Record<ScriptName, Script>)[script](key, values));
  }

  /** Tries until it works. Rejects only once the link is closed. */
  async persist<Result>(attempt: () => Promise<Result>): Promise<Result> {
    while (!this.#isClosed) {
      try {
        const result = await attempt();
        if (this.#isTroubled) this.#logger.info({}, "Redis is answering again.");
        this.#isTroubled = false;
        return result;
      } catch (error) {
        this.#noteTrouble(error);
        if (!this.#isClosed) await sleep(RETRY_MS);
      }
    }
    throw new Error("The link to Redis is closed.");
  }

  /** For connections that have gone silent without closing. */
  reconnect(): void {
    for (const node of this.masters) node.stream?.destroy();
  }

  close(): void {
    this.#isClosed = true;
    this.client.disconnect();
  }

  #noteTrouble(error: unknown): void {
    if (this.#isTroubled || this.#isClosed) return;
    this.#isTroubled = true;
    this.#logger.error({ code: "unavailable" }, `Redis is unavailable, and calls wait for it: ${messageOf(error)}`);
  }
}
