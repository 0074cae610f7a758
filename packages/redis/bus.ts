import type { Redis } from "ioredis";
import type { Json } from "../../packages/protocol/json.ts";
import type { ChannelMessage } from "../../server/internal.ts";
import { type Cancel, every, newId } from "../../server/internal.ts";
import type { RedisLink } from "./link.ts";

/** Between processes. */
export type Notice =
  | { readonly kind: "channel"; readonly message: ChannelMessage }
  /** To the owner of an instance. It goes to all, so that both sides see it at one place among the channel messages. */
  | { readonly kind: "ask"; readonly id: string; readonly ask: string; readonly from: string; readonly moves: boolean }
  | { readonly kind: "answer"; readonly ask: string; readonly stays: boolean }
  | { readonly kind: "taken"; readonly id: string; readonly token: string }
  /** An older release reads only the identities. */
  | { readonly kind: "disconnect"; readonly identities: readonly Json[]; readonly person?: Json }
  /** That process has missed messages. */
  | { readonly kind: "reset"; readonly from: string }
  | { readonly kind: "pipe"; readonly pipe: string; readonly from: string; readonly body: unknown }
  | { readonly kind: "echo" };

/** A process that has not shown itself for this long is taken for dead. That is safe even if it is not: it is fenced. */
const LEASE_MS = 2500;
const BEAT_MS = 500;
const SILENT_BEATS = 12;
/** Arguments per script, well within what Lua and ioredis take. */
const MAX_BATCH = 2000;

/** This process among the others: messages to and from them, and who is alive. */
export class Bus {
  readonly processId = newId();
  readonly channel: string;
  /** Goes up whenever others may have taken this process for dead. */
  doubts = 0;
  readonly #link: RedisLink;
  readonly #prefix: string;
  readonly #onNotice: (notice: Notice) => void;
  readonly #onGap: () => void;
  #subscriber: Redis | undefined;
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
  constructor(link: RedisLink, prefix: string, onNotice: (notice: Notice) => void, onGap: () => void) {
    this.#link = link;
    this.#prefix = prefix;
    this.#onNotice = onNotice;
    this.#onGap = onGap;
    // Channels ignore the database number.
    this.channel = `${prefix}:${link.database}:bus`;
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

  /** To one process, or to all. Messages keep their order, and none is sent twice. */
  send(notice: Notice, processId?: string): void {
    this.#outgoing.push(processId ? `${this.channel}:${processId}` : this.channel, JSON.stringify(notice));
    this.#sending ??= this.#flush();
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
    // Messages that have arrived already would still be emitted, and could start timers in an app that has stopped.
    this.#subscriber?.removeAllListeners("end").removeAllListeners("message").disconnect();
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
      await this.#link
        .run("wbSend", `${this.#prefix}:sent:${this.processId}`, [++this.#batches, ...batch])
        .catch(() => {});
      for (const { resolve } of due) resolve();
    }
    this.#sending = undefined;
  }

  #subscribe(): Promise<void> {
    return this.#link.persist(async () => {
      // An attempt that Redis refused has left its connection open.
      this.#subscriber?.disconnect();
      const subscriber = await this.#link.openSubscriber();
      if (this.#isClosed) return subscriber.disconnect();
      this.#subscriber = subscriber;
      subscriber.on("message", (_channel, text) => {
        this.#silentBeats = 0;
        this.#receive(text);
      });
      await subscriber.subscribe(this.channel, `${this.channel}:${this.processId}`);
      subscriber.once("end", () =>
        this.#subscribe().then(
          () => this.#afterGap(),
          () => {},
        ),
      );
    });
  }

  #receive(text: string): void {
    let notice: Notice;
    try {
      notice = JSON.parse(text);
    } catch {
      // Someone else published on this channel.
      return;
    }
    if (notice?.kind) this.#onNotice(notice);
  }

  #afterGap(): void {
    this.doubts++;
    this.send({ kind: "reset", from: this.processId });
    this.#onGap();
  }

  #beat(): void {
    if (!this.#isRenewing) {
      this.#renew().catch(() => {});
      this.send({ kind: "echo" }, this.processId);
    }
    // Counted in beats rather than by the clock, so that a pause of this process is not held against Redis.
    if (++this.#silentBeats < SILENT_BEATS) return;
    this.#silentBeats = 0;
    this.#link.reconnect();
    this.#subscriber?.stream?.destroy();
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
