import type { JsonMap } from "../../packages/protocol/json.ts";
import type { Keeper } from "../backend/backend.ts";
import type { TriggerRecord } from "../backend/record.ts";
import { type ChannelMessage, EVERYONE } from "../channels/message.ts";
import { Refusal } from "../errors.ts";
import type { Behaviour } from "../methods/live.ts";
import type { Tracking } from "../presence/presence.ts";
import type { Runtime } from "../runtime.ts";
import type { Identity } from "../settings.ts";
import type { Values } from "../state/advance.ts";
import type { Files } from "../uploads/files.ts";
import { Background } from "./background.ts";
import type { Params } from "./context.ts";
import { Delivery } from "./delivery.ts";
import { Mailbox, type Performer, type Work } from "./mailbox.ts";
import { perform } from "./perform.ts";
import type { StoreData } from "./store.ts";
import type { Turn } from "./turn.ts";

/** "leaving" and "moved" are the way out to a backend, for an instance that goes on in another process. */
export type Phase = "attached" | "detached" | "asleep" | "leaving" | "moved" | "ended";

/** What an instance is made from. */
export interface Origin {
  readonly behaviour: Behaviour;
  readonly url: string;
  readonly params: Params;
  readonly identity: Identity;
}

const NOTHING: JsonMap = Object.freeze({});

/** One load of a page in one tab: its state, its store, and the mailbox through which both change. */
export class Instance implements Performer, Origin, Values {
  readonly id: string;
  readonly runtime: Runtime;
  readonly behaviour: Behaviour;
  url: string;
  params: Params;
  readonly identity: Identity;
  readonly mailbox: Mailbox;
  readonly delivery: Delivery;
  /** Only the registry moves it. */
  phase: Phase = "detached";
  lastUsedAt: number;
  /** Requests and streams under way. While there are any, it neither sleeps nor expires. */
  holds = 0;
  /** Made for one request: it has no state, and nothing can find it. */
  isTemporary = false;
  state = NOTHING;
  view = NOTHING;
  stateVersion: number;
  /** Set where the backend stores each change. */
  keeper: Keeper | undefined;
  store: StoreData | undefined;
  channels: Set<string> | undefined;
  /** Its presence, by channel. */
  tracked: Map<string, Tracking> | undefined;
  files: Files | undefined;
  /** The turn that holds the mailbox. */
  turn: Turn | undefined;
  #background: Background | undefined;

  constructor(id: string, runtime: Runtime, origin: Origin) {
    this.id = id;
    this.runtime = runtime;
    this.behaviour = origin.behaviour;
    this.stateVersion = origin.behaviour.stateVersion;
    this.lastUsedAt = runtime.clock.now();
    this.url = origin.url;
    this.params = origin.params;
    this.identity = origin.identity;
    this.mailbox = new Mailbox(this, runtime.scheduler);
    this.delivery = new Delivery(this);
  }

  get isAwake(): boolean {
    return this.phase === "attached" || this.phase === "detached";
  }

  /** It has neither ended nor set off for another process. */
  get isResident(): boolean {
    return this.isAwake || this.phase === "asleep";
  }

  /** False until the first turn has given it a state. */
  get hasStarted(): boolean {
    return this.state !== NOTHING;
  }

  get background(): Background {
    this.#background ??= new Background(this);
    return this.#background;
  }

  /** Code that is running here depends on it, so it cannot move to another process. */
  get isPinned(): boolean {
    return this.holds > 0 || this.files !== undefined || (this.#background?.isInUse ?? false);
  }

  triggerRecords(): Record<string, TriggerRecord> | undefined {
    return this.#background?.toRecords();
  }

  publish(message: ChannelMessage): void {
    (this.keeper ?? this.runtime.backend).publish(message);
  }

  /** Queues work that a browser waits for. Returns the refusal if there is no room. */
  request(work: Work): Refusal | undefined {
    const { maxQueue } = this.runtime.settings.limits;
    if (this.mailbox.request(work, maxQueue)) return undefined;
    return new Refusal("queue_full", `${work.source} did not run: maxQueue (${maxQueue}) calls are waiting already.`);
  }

  /** Queues a trigger or a channel message. False when it was dropped. */
  post(work: Work): boolean {
    if (this.phase === "ended" || this.isTemporary || this.runtime.stopping) return false;
    if (this.mailbox.post(work, this.runtime.settings.limits.maxQueue)) return true;
    this.overflow();
    return false;
  }

  /** Notes that work was dropped. Logged once until the page has been told. */
  overflow(): void {
    if (!this.delivery.noteLoss()) return;
    this.runtime.settings.logger.warn(
      { pageId: this.id, code: "queue_full" },
      "queue_full: a page instance has maxQueue triggers and channel messages waiting, so more were dropped.",
    );
  }

  perform(work: Work): Promise<void> | undefined {
    return perform(this, work);
  }

  logFailure(source: string, error: unknown): void {
    this.runtime.settings.logger.error({ err: error, pageId: this.id }, `${source} failed.`);
  }

  isIn(channel: string): boolean {
    return channel === EVERYONE || (this.channels?.has(channel) ?? false);
  }

  setMembership(channel: string, member: boolean): void {
    if (member) {
      this.channels ??= new Set();
      this.channels.add(channel);
    } else this.channels?.delete(channel);
    this.keeper?.changed();
    if (member && this.isAwake) this.runtime.channels.add(channel, this);
    else this.runtime.channels.remove(channel, this);
  }

  /** Starts everything that `suspend` stops. */
  activate(): void {
    for (const channel of [EVERYONE, ...(this.channels ?? [])]) this.runtime.channels.add(channel, this);
    this.mailbox.resume();
    this.#background?.resume();
  }

  /** Leaves channels, aborts tasks and stops timers, so that no more work comes. */
  suspend(): void {
    for (const channel of [EVERYONE, ...(this.channels ?? [])]) this.runtime.channels.remove(channel, this);
    this.#background?.pause();
  }
}
