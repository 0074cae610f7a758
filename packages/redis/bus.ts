import type { Json } from "../../packages/protocol/json.ts";
import type { ChannelMessage } from "../../server/internal.ts";
import { after, type Cancel, COMMON_TOPIC, every, newId, topicOf } from "../../server/internal.ts";
import { Feed } from "./feed.ts";
import type { RedisLink } from "./link.ts";

/** Between processes. */
export type Notice =
  | { readonly kind: "channel"; readonly message: ChannelMessage }
  /** To the owner of an instance. An older release sends it to all. */
  | { readonly kind: "ask"; readonly id: string; readonly ask: string; readonly from: string; readonly moves: boolean }
  /** To an owner that does nothing about its instance: Redis has this token, which it may have given up long ago. */
  | { readonly kind: "remind"; readonly id: string; readonly token: string }
  | { readonly kind: "answer"; readonly ask: string; readonly stays: boolean }
  | { readonly kind: "taken"; readonly id: string; readonly token: string }
  /** An older release reads only the identities. */
  | { readonly kind: "disconnect"; readonly identities: readonly Json[]; readonly person?: Json }
  /** That process has missed messages. */
  | { readonly kind: "reset"; readonly from: string }
  | { readonly kind: "pipe"; readonly pipe: string; readonly from: string; readonly body: unknown }
  | { readonly kind: "echo" };

/** Where a notice came among those of its lane. One that was sent to all processes, or to one, has no place. */
export interface Place {
  readonly lane: string;
  readonly position: number;
}

/** The process in an owner's token, or "" for no owner. */
export const processOf = (token: string) => token.split(" ")[0] as string;

/** A process that has not shown itself for this long is taken for dead. That is safe even if it is not: it is fenced. */
const LEASE_MS = 2500;
const BEAT_MS = 500;
const SILENT_BEATS = 12;
/** Arguments per script, well within what Lua and ioredis take. */
const MAX_BATCH = 2000;
/** Connections tend to break together, and pages should be told `missed` once. */
const RECONNECT_MS = 50;
/** Copies for an older release go on this long after one was last seen, as it may only be restarting. */
const COPY_BEATS = 120;
const COPY = '{"copy":';

/**
 * This process among the others: messages to and from them, and who is alive. Channel messages come through the feed.
 * The rest use one Redis channel for all processes and one for each, as everything does in an older release.
 */
export class Bus {
  readonly processId = newId();
  readonly channel: string;
  readonly feed: Feed;
  /** Goes up whenever others may have taken this process for dead. */
  doubts = 0;
  readonly #link: RedisLink;
  readonly #prefix: string;
  readonly #onNotice: (notice: Notice, place?: Place) => void;
  readonly #onGap: () => void;
  /** Aborted to close the subscriptions, all of which stand or fall together. */
  #connection: AbortController | undefined;
  #cancelReconnect: Cancel | undefined;
  #copyBeats = 0;
  #outgoing: string[] = [];
  #sending: Promise<void> | undefined;
  #batches = 0;
  /** Told when the message at that place in `#outgoing` is out. */
  #waiters: { place: number; resolve(): void }[] = [];
  #leaseEndsAt = 0;
  #isRenewing = false;
  #isClosed = false;
  #silentBeats = 0;
  #stopBeating: Cancel | undefined;

  /** `onGap` is told when messages may have been missed. */
  constructor(link: RedisLink, prefix: string, onNotice: (notice: Notice, place?: Place) => void, onGap: () => void) {
    this.#link = link;
    this.#prefix = prefix;
    this.#onNotice = onNotice;
    this.#onGap = onGap;
    // Channels ignore the database number.
    this.channel = `${prefix}:${link.database}:bus`;
    this.feed = new Feed(link, this.channel, {
      onEntry: ({ text, position }, lane) => this.#receive(text, { lane, position }),
      onLoss: () => this.#afterGap(),
    });
    this.feed.follow(COMMON_TOPIC, true);
  }

  get holdsLease(): boolean {
    return performance.now() < this.#leaseEndsAt;
  }

  /** Roughly how many messages wait to go out. */
  get backlog(): number {
    return this.#outgoing.length / 2;
  }

  async start(): Promise<void> {
    await Promise.all([this.#subscribe(), this.#renew()]);
    if (!this.#isClosed) this.#stopBeating = every(BEAT_MS, () => this.#beat());
  }

  /** To one process, or to all that it concerns. Messages of one kind keep their order, and none is sent twice. */
  send(notice: Notice, processId?: string): void {
    this.#outgoing.push(processId ? `@:${processId}` : addressOf(notice), JSON.stringify(notice));
    this.#sending ??= this.#flush();
  }

  /** The arguments by which a script on `key` publishes these. */
  pack(key: string, messages: readonly ChannelMessage[]): string[] {
    const pairs = messages.flatMap((message) => [topicOf(message), JSON.stringify({ kind: "channel", message })]);
    return pairs.length > 0 ? [...this.#route(key), ...pairs] : [];
  }

  /** Resolves once it is out, however many messages follow it. */
  sendNow(notice: Notice): Promise<void> {
    this.send(notice);
    return new Promise((resolve) => this.#waiters.push({ place: this.#outgoing.length, resolve }));
  }

  async isAlive(processId: string): Promise<boolean> {
    return (await this.#link.persist(() => this.#link.client.exists(this.#leaseKey(processId)))) > 0;
  }

  /** Sends what waits, and tells the others that this process is gone. */
  async leave(): Promise<void> {
    this.#stopBeating?.();
    await this.#sending;
    await this.#link.client.del(this.#leaseKey(this.processId));
  }

  close(): void {
    this.#isClosed = true;
    this.#stopBeating?.();
    this.#cancelReconnect?.();
    this.#connection?.abort();
  }

  #route(key: string): string[] {
    return [this.channel, this.feed.shards.laneOf(key), this.#copyBeats > 0 ? "1" : ""];
  }

  /** Nothing is published here. Those on the bus that do not subscribe to it are of an older release. */
  get #badge(): string {
    return `${this.channel}:lanes`;
  }

  #leaseKey(processId: string): string {
    return `${this.#prefix}:process:${processId}`;
  }

  async #flush(): Promise<void> {
    await undefined;
    while (this.#outgoing.length > 0) {
      const batch = this.#outgoing.splice(0, MAX_BATCH);
      for (const waiter of this.#waiters) waiter.place -= batch.length;
      const due = this.#waiters.filter(({ place }) => place <= 0);
      this.#waiters = this.#waiters.filter(({ place }) => place > 0);
      const key = `${this.#prefix}:sent:${this.processId}`;
      await this.#link.run("wbSend", key, [++this.#batches, ...this.#route(key), ...batch]).catch(() => {});
      for (const { resolve } of due) resolve();
    }
    this.#sending = undefined;
  }

  #subscribe(): Promise<void> {
    return this.#link.persist(async () => {
      // An attempt that Redis refused has left its connections open.
      this.#connection?.abort();
      const connection = new AbortController();
      const { signal } = connection;
      this.#connection = connection;
      const subscriber = await this.#link.openSubscriber();
      if (this.#isClosed) return subscriber.disconnect();
      const hangUp = () => subscriber.removeAllListeners("message").disconnect();
      if (signal.aborted) hangUp();
      signal.addEventListener("abort", hangUp);
      subscriber.once("end", () => connection.abort());
      subscriber.on("message", (channel, text) => {
        this.#silentBeats = 0;
        if (!text.startsWith(COPY)) this.#receive(text, undefined, channel === this.channel);
      });
      await subscriber.subscribe(this.channel, this.#badge, `${this.channel}:${this.processId}`);
      if (!signal.aborted) await this.feed.open(connection);
      await this.#lookForOlder();
      if (this.#isClosed) return;
      if (signal.aborted) throw new Error("A subscription was closed.");
      signal.addEventListener("abort", () => this.#reconnect());
    });
  }

  #reconnect(): void {
    if (this.#isClosed) return;
    this.#cancelReconnect = after(RECONNECT_MS, () =>
      this.#subscribe().then(
        () => this.#isClosed || this.#afterGap(),
        () => {},
      ),
    );
  }

  async #lookForOlder(): Promise<void> {
    const counts = await this.feed.countSubscribers([this.channel, this.#badge]).catch((error) =>
      // A user who may not count has to assume that there are some.
      String(error).includes("NOPERM") ? [[1, 0]] : [],
    );
    if (counts.some(([all = 0, current = 0]) => all > current)) this.#copyBeats = COPY_BEATS;
  }

  #receive(text: string, place?: Place, isToAll = false): void {
    let notice: Notice;
    try {
      notice = JSON.parse(text);
    } catch {
      // Someone else published on this channel.
      return;
    }
    // Sooner than the next count, and before that process has the instance.
    if (isToAll && notice?.kind === "ask") this.#copyBeats = COPY_BEATS;
    if (notice?.kind) this.#onNotice(notice, place);
  }

  #afterGap(): void {
    this.doubts++;
    this.send({ kind: "reset", from: this.processId });
    this.#onGap();
  }

  #beat(): void {
    this.feed.beat();
    if (this.#copyBeats > 0 && this.holdsLease) this.#copyBeats--;
    this.#lookForOlder();
    if (!this.#isRenewing) {
      this.#renew().catch(() => {});
      this.send({ kind: "echo" }, this.processId);
    }
    // Counted in beats rather than by the clock, so that a pause of this process is not held against Redis.
    if (++this.#silentBeats < SILENT_BEATS) return;
    this.#silentBeats = 0;
    this.#link.reconnect();
    this.#connection?.abort();
  }

  async #renew(): Promise<void> {
    this.#isRenewing = true;
    let askedAt = 0;
    await this.#link.persist(() => {
      askedAt = performance.now();
      return this.#link.client.set(this.#leaseKey(this.processId), "", "PX", LEASE_MS);
    });
    if (!this.holdsLease) this.doubts++;
    this.#leaseEndsAt = askedAt + LEASE_MS;
    this.#isRenewing = false;
  }
}

function addressOf(notice: Notice): string {
  if (notice.kind === "channel") return topicOf(notice.message);
  // By the lane, so that it does not overtake what was published before it.
  return notice.kind === "disconnect" ? COMMON_TOPIC : "@";
}
