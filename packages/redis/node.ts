import { equal } from "../../packages/protocol/json.ts";
import type { ChannelMessage, Identity, KeptInstance } from "../../server/internal.ts";
import {
  after,
  type BackendHost,
  type Cancel,
  type Elsewhere,
  every,
  newId,
  PATIENCE_MS,
  Refusal,
  seal,
  withDeadline,
  wrapIdentity,
} from "../../server/internal.ts";
import { Bus, type Notice, type Place } from "./bus.ts";
import { Finder } from "./finder.ts";
import { RedisKeeper, type Vault } from "./keeper.ts";
import type { RedisLink } from "./link.ts";
import { OrphanSweep } from "./orphans.ts";
import { type Pipe, Pipes } from "./pipes.ts";
import { answerRelayed, type RequestMessage, relayRequest } from "./relay-request.ts";
import { acceptRelayed, relaySocket, type SocketMessage } from "./relay-socket.ts";
import { DEFAULT_UNJOINED_BYTES, UnjoinedTotal } from "./unjoined.ts";

const WATCH_PEERS_MS = 500;
const MAX_BACKLOG = 100_000;
/** Longer than a proxy waits for a reply before it tries another process. */
const REMEMBER_REQUEST_MS = 600_000;
const AWAY = new Refusal("unavailable", "The page instance cannot be reached just now. Try again.");
const FULL = new Refusal("unavailable", "The server has no room to store changes just now. Try again later.");

/** One running process on Redis. */
export class RedisNode implements Vault {
  readonly link: RedisLink;
  readonly bus: Bus;
  readonly keepers = new Map<string, RedisKeeper>();
  readonly keyOf: (id: string) => string;
  readonly host: BackendHost;
  readonly prefix: string;
  readonly unjoined: UnjoinedTotal;
  readonly #orphans: OrphanSweep;
  readonly #finder: Finder;
  readonly #pipes: Pipes;
  /** A command may never settle once the link is closed, and the deadline of its search would keep the process alive. */
  readonly #searches = new Set<Cancel>();
  #timers: Cancel[] = [];

  constructor(link: RedisLink, prefix: string, host: BackendHost, maxUnjoinedBytes = DEFAULT_UNJOINED_BYTES) {
    this.unjoined = new UnjoinedTotal(host, maxUnjoinedBytes);
    this.link = link;
    this.keyOf = (id) => `${prefix}:page:${id}`;
    this.host = host;
    this.prefix = prefix;
    this.#orphans = new OrphanSweep(this);
    this.bus = new Bus(
      link,
      prefix,
      (notice, place) => this.#hear(notice, place),
      () => this.#afterGap(),
    );
    host.followTopics((topic, isOn) => this.bus.feed.follow(topic, isOn));
    this.#finder = new Finder(this);
    this.#pipes = new Pipes(this.bus, (pipe: Pipe<never>, first: RequestMessage | SocketMessage) => {
      if (first.t === "socket") acceptRelayed(host, pipe as Pipe<SocketMessage>, first);
      else if (first.t === "request") answerRelayed(host, pipe as Pipe<RequestMessage>, first).catch(pipe.close);
    });
  }

  async start(): Promise<void> {
    await withDeadline(
      this.bus.start(),
      PATIENCE_MS,
      () => new Error("Redis accepted the connection, but not the commands."),
    );
    const renewMs = this.host.ttlMs / 4;
    let isWatching = false;
    this.#timers = [
      this.#orphans.start(),
      // An attached page may change nothing for hours, and must not expire in Redis meanwhile.
      every(renewMs / 4, () => {
        for (const keeper of this.keepers.values()) {
          if (keeper.instance.isInUse && Date.now() - keeper.savedAt > renewMs) keeper.stored();
        }
      }),
      every(WATCH_PEERS_MS, async () => {
        if (this.link.isFull) this.#tellWaiting();
        if (isWatching) return;
        isWatching = true;
        await this.#pipes.closeToDead().catch(() => {});
        isWatching = false;
      }),
    ];
  }

  checkRoom(): void {
    if (this.link.isFull) throw FULL;
  }

  keep(instance: KeptInstance): RedisKeeper {
    return new RedisKeeper(this, instance, `${this.bus.processId} ${newId()}`, 0);
  }

  publish(message: ChannelMessage): void {
    if (this.bus.backlog >= MAX_BACKLOG) {
      throw new Refusal("unavailable", `${MAX_BACKLOG} messages are waiting for Redis already.`);
    }
    this.bus.send({ kind: "channel", message });
  }

  find(id: string, identity: Identity, purpose: "socket" | "request") {
    if (this.link.isFull) return Promise.reject(FULL);
    const findHere = () => this.host.findOwned(id, identity);
    if (this.#finder.isHere(id)) return findHere();
    const givenUp = new AbortController();
    const located = this.#finder.locate(id, identity, purpose === "socket", givenUp.signal);
    return new Promise<KeptInstance | Elsewhere | undefined>((resolve, reject) => {
      const end = () => {
        cancelDeadline();
        this.#searches.delete(end);
        givenUp.abort(AWAY);
        reject(AWAY);
      };
      const cancelDeadline = after(PATIENCE_MS, end);
      this.#searches.add(end);
      const answer = (process: string | undefined) => {
        const found = process === undefined ? findHere() : this.elsewhere(process);
        // A shutdown may just have let it go, and it must not be taken for gone.
        if (found || !this.host.isStopping) resolve(found);
      };
      located.then(answer).then(end, end);
    });
  }

  async isFirstTry(requestId: string): Promise<boolean> {
    const asked = this.link.run("wbFirst", `${this.prefix}:request:${requestId}`, [newId(), REMEMBER_REQUEST_MS]);
    return (await withDeadline(asked, PATIENCE_MS, () => AWAY)) === 1;
  }

  async handOver(): Promise<void> {
    // Acknowledgements that wait for a save go out before their sockets close.
    const released = [...this.keepers.values()].map((keeper) =>
      keeper.stored().then(() => (keeper.instance.phase === "ended" ? undefined : keeper.release())),
    );
    await withDeadline(Promise.all([...released, this.#orphans.running]), PATIENCE_MS, () => AWAY).catch(() => {
      this.host.logger.error({}, "Redis was away at shutdown. Calls that it did not store will run again.");
      for (const keeper of this.keepers.values()) keeper.evict();
    });
  }

  async stop(): Promise<void> {
    for (const cancel of this.#timers) cancel();
    const farewell = async () => {
      await Promise.all([...this.keepers.values()].map((keeper) => keeper.stored()));
      this.#pipes.closeAll();
      await this.bus.leave();
    };
    await withDeadline(farewell(), WATCH_PEERS_MS * 2, () => AWAY).catch(() => {});
    for (const end of this.#searches) end();
    this.bus.close();
    this.link.close();
  }

  elsewhere(process: string): Elsewhere {
    return {
      answer: (request, body) => relayRequest(this.#pipes, process, request, body),
      accept: (identity, details) => relaySocket(this.#pipes, process, identity, details),
    };
  }

  /** A Redis that is away is soon back, but a full one waits for an operator, so users must not be left guessing. */
  #tellWaiting(): void {
    for (const keeper of this.keepers.values()) if (keeper.isHoldingBack) this.host.interrupt(keeper.instance, FULL);
  }

  #hear(heard: Notice, place: Place | undefined): void {
    const { host } = this;
    try {
      // Sealed once, and then shared by every subscriber's state.
      const notice = heard.kind === "channel" ? (seal(heard, "message") as Notice) : heard;
      this.#finder.hear(notice, place);
      if (notice.kind === "channel") host.deliver(notice.message);
      else if (notice.kind === "pipe") this.#pipes.receive(notice.pipe, notice.from, notice.body as object);
      else if (notice.kind === "reset" && notice.from !== this.bus.processId) this.#pipes.closeAll(notice.from);
      else if (notice.kind === "disconnect") {
        const { identities, person } = notice;
        const matches = (identity: Identity) =>
          person === undefined
            ? identities.some((ended) => equal(ended, wrapIdentity(identity)))
            : equal(person, host.personOf(identity));
        this.#finder.hearSignOut(matches);
        host.disconnect(matches);
      }
    } catch (error) {
      host.logger.error({ err: error }, "A message from Redis could not be used.");
    }
  }

  #afterGap(): void {
    this.#pipes.closeAll();
    this.#finder.forgetAsks();
    this.host.noteGap();
    for (const keeper of this.keepers.values()) {
      this.host.noteLoss(keeper.instance);
      // Finds out whether it is still ours, and gives Redis what a restart has lost.
      keeper.stored();
    }
  }
}
