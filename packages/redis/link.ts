import { type RedisOptions as ClientOptions, Cluster, Redis } from "ioredis";
import type { Logger } from "../../server/internal.ts";
import { messageOf } from "../../server/internal.ts";
import type { RedisOptions } from "./options.ts";
import { SCRIPTS, type ScriptName } from "./scripts.ts";
import { locateNode, locateSeed, type NodeAddress, probeTarget, SILENCE_MS, type Target } from "./target.ts";

const RETRY_MS = 100;
/** How soon a replica that joins a cluster becomes known. */
const REFRESH_MS = 5000;
const MAX_FORMER_NODES = 8;
/** Redis counts as full until it has refused nothing for this long. Each refused write is tried again much sooner. */
const FULL_MS = 1000;

type Script = (key: string, values: readonly (string | number)[]) => Promise<unknown>;

/** The connections to one Redis, to a cluster, or to the primary that sentinels name. Commands wait while it is away. */
export class RedisLink {
  readonly client: Redis | Cluster;
  readonly #options: ClientOptions;
  readonly #logger: Logger;
  readonly #subscribers = new Set<Redis>();
  /** The URL's node, or the one that the sentinels last named. */
  #primary: NodeAddress | undefined;
  #wasDemoted = false;
  #isClosed = false;
  #isTroubled = false;
  /** When Redis last refused a write for lack of memory, until it has room again. */
  #refusedAt: number | undefined;

  /** Rejects, with the cause, if Redis cannot be reached now. */
  static async connect(options: RedisOptions, logger: Logger): Promise<RedisLink> {
    return new RedisLink(await probeTarget(options), logger);
  }

  private constructor({ kind, options }: Target, logger: Logger) {
    this.#options = options;
    this.#logger = logger;
    this.#primary = locateSeed(options);
    this.client =
      kind === "cluster" ? this.#openCluster() : kind === "sentinel" ? this.#openSentinel() : this.#openSingle();
    this.client.on("error", (error) => this.#noteTrouble(error));
    for (const [name, lua] of Object.entries(SCRIPTS)) this.client.defineCommand(name, { numberOfKeys: 1, lua });
  }

  get database(): number {
    return this.#options.db ?? 0;
  }

  get isFull(): boolean {
    return this.#refusedAt !== undefined;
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
    return this.openNode(host ? `${host}:${port}` : undefined);
  }

  /**
   * A connection that does not reconnect: to the node that a cluster calls `host:port`, or else to the primary. It is
   * cut when another server takes the primary's place.
   */
  async openNode(name?: string): Promise<Redis> {
    if (this.#options.sentinels) await this.client.ping();
    const node = new Redis({
      ...this.#options,
      ...(name ? locateNode(this.#options, name) : this.#primary),
      sentinels: undefined,
      socketTimeout: undefined,
      retryStrategy: () => null,
      maxRetriesPerRequest: null,
    });
    this.#subscribers.add(node);
    return node.on("error", (error) => this.#noteTrouble(error)).once("end", () => this.#subscribers.delete(node));
  }

  async run(script: ScriptName, key: string, values: readonly (string | number)[]): Promise<unknown> {
    const result = await this.persist(() =>
      (this.client as unknown as Record<ScriptName, Script>)[script](key, values),
    );
    // Only now is the address known to lead to the new primary. The old one may miss messages as it catches up.
    if (this.#wasDemoted) for (const subscriber of this.#subscribers) subscriber.disconnect();
    this.#wasDemoted = false;
    return result;
  }

  /** Tries until it works. Rejects only once the link is closed. */
  async persist<Result>(attempt: () => Promise<Result>): Promise<Result> {
    while (!this.#isClosed) {
      try {
        const result = await attempt();
        if (this.#isTroubled) this.#logger.info({}, "Redis is answering again.");
        this.#isTroubled = false;
        if (this.#refusedAt !== undefined && performance.now() - this.#refusedAt > FULL_MS) {
          this.#refusedAt = undefined;
          this.#logger.info({}, "Redis has room again.");
        }
        return result;
      } catch (error) {
        if (/\bOOM\b/.test(messageOf(error))) this.#noteFull();
        else this.#noteTrouble(error);
        if (!this.#isClosed) await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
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

  #openSingle(overrides?: ClientOptions): Redis {
    return new Redis({
      socketTimeout: SILENCE_MS,
      ...this.#options,
      ...this.#primary,
      ...overrides,
      retryStrategy: () => RETRY_MS,
      maxRetriesPerRequest: null,
      enableAutoPipelining: true,
      // A primary that has become a replica keeps its connections, while its address moves on to the new one.
      reconnectOnError: ({ message }) => {
        const isDemoted = message.includes("READONLY");
        this.#wasDemoted ||= isDemoted;
        return isDemoted;
      },
    });
  }

  #openSentinel(): Redis {
    return this.#openSingle({
      failoverDetector: this.#options.failoverDetector ?? true,
      sentinelRetryStrategy: () => RETRY_MS,
      // The primary is the last address to be mapped before each connection. Subscribers go straight there, since
      // only this client has learnt of sentinels beyond those that were listed.
      natMap: (name) => {
        this.#primary = locateNode(this.#options, name);
        return { host: this.#primary.host, port: this.#primary.port };
      },
    }).on("ready", () => {
      for (const subscriber of this.#subscribers) {
        const { host, port } = subscriber.options;
        if (host !== this.#primary?.host || port !== this.#primary?.port) subscriber.disconnect();
      }
    });
  }

  #openCluster(): Cluster {
    const { host: _host, port: _port, db: _db, natMap: _natMap, ...shared } = this.#options;
    const seeds = [this.#primary as NodeAddress];
    const cluster = new Cluster(seeds, {
      redisOptions: { socketTimeout: SILENCE_MS, ...shared },
      // What this returns becomes that node's options, so each gets the TLS name that suits it.
      natMap: (name) => locateNode(this.#options, name),
      // ioredis would put an IP address in place of the name that the certificate is for.
      dnsLookup: (name, done) => done(null, name),
      clusterRetryStrategy: () => RETRY_MS,
      slotsRefreshInterval: REFRESH_MS,
      enableAutoPipelining: true,
    });
    // Once it has lost every connection, ioredis starts again from this list alone.
    return cluster.on("refresh", () => {
      const known = cluster.nodes().map(({ options: { host = "", port = 0, tls } }) => ({ host, port, tls }));
      // A replica that has just restarted is not listed, even by itself, and may still be the next primary.
      const former = seeds
        .slice(1)
        .filter((old) => !known.some(({ host, port }) => host === old.host && port === old.port));
      seeds.splice(1, seeds.length, ...known, ...former.slice(0, MAX_FORMER_NODES));
    });
  }

  #noteFull(): void {
    const isNews = !this.isFull;
    this.#refusedAt = performance.now();
    if (!isNews) return;
    this.#logger.error(
      { code: "unavailable" },
      "Redis is over its maxmemory and refuses writes, so calls wait and new pages are refused. Give it more memory, or lower ttlMs.",
    );
  }

  #noteTrouble(error: unknown): void {
    if (this.#isTroubled || this.#isClosed) return;
    this.#isTroubled = true;
    this.#logger.error({ code: "unavailable" }, `Redis is unavailable, and calls wait for it: ${messageOf(error)}`);
  }
}
