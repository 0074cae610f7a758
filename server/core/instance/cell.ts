import type { JsonMap } from "../../../packages/protocol/json.ts";
import { EXPIRED, MOVED, Refusal } from "../../platform/errors.ts";
import type { Values } from "../../values/advance.ts";
import type { Performer } from "../mailbox/mailbox.ts";
import type { Behaviour } from "../methods/live.ts";
import { readLiveOptions } from "../methods/live.ts";
import { EVERYONE } from "../methods/message.ts";
import { Background, type TriggerRecord } from "./background.ts";
import type { Instance, Phase } from "./instance.ts";
import type { Part, PartKind } from "./parts.ts";
import { perform } from "./perform.ts";
import { type Job, performTogether } from "./together.ts";
import type { Work } from "./work.ts";

const NOTHING: JsonMap = Object.freeze({});
const NO_PARTS: readonly Part[] = [];

/** What a restored cell other than the page has, until a view shows it and so says which component it is. */
export const UNCLAIMED = readLiveOptions({}, { isPrivate: true });

/** A state, with the methods, triggers, tasks and channels that act on it. Its work goes through its instance's mailbox. */
export class Cell implements Performer<Work>, Values {
  readonly instance: Instance;
  /** "" for the page. */
  readonly id: string;
  behaviour: Behaviour;
  /** It has ended, while its instance goes on. */
  isGone = false;
  state = NOTHING;
  shown = NOTHING;
  stateVersion: number;
  /** Its `onConnect` has committed. Till then there is nothing for one to resume. */
  hasConnected = false;
  channels: Set<string> | undefined;
  parts = NO_PARTS;
  #background: Background | undefined;
  /** Messages that came before its first state. */
  #held: Work[] | undefined;

  constructor(instance: Instance, behaviour: Behaviour, id = "") {
    this.id = id;
    this.instance = instance;
    this.behaviour = behaviour;
    this.stateVersion = behaviour.stateVersion;
  }

  get phase(): Phase {
    return this.isGone ? "ended" : this.instance.phase;
  }

  get isAwake(): boolean {
    return !this.isGone && this.instance.isAwake;
  }

  /** False until its first turn has given it a state. */
  get hasStarted(): boolean {
    return this.state !== NOTHING;
  }

  get isUnclaimed(): boolean {
    return this.behaviour === UNCLAIMED;
  }

  get background(): Background {
    this.#background ??= new Background(this);
    return this.#background;
  }

  /** Code that is running here depends on it. */
  get isPinned(): boolean {
    return this.parts.some((part) => part.pins) || (this.#background?.isInUse ?? false);
  }

  /** The name by which one of its methods is called from outside. */
  addressOf(method: string): string {
    return this.id ? `${method}@${this.id}` : method;
  }

  forgetState(): void {
    this.state = NOTHING;
  }

  triggerRecords(): Record<string, TriggerRecord> | undefined {
    return this.#background?.toRecords();
  }

  findPart<Made extends Part>(Kind: PartKind<Made>): Made | undefined {
    return this.parts.find((part) => part instanceof Kind) as Made | undefined;
  }

  /** Its part of this kind, which is made if it has none. */
  part<Made extends Part>(Kind: PartKind<Made>): Made {
    const found = this.findPart(Kind);
    if (found) return found;
    const made = new Kind(this);
    this.parts = [...this.parts, made];
    return made;
  }

  removePart(part: Part): void {
    this.parts = this.parts.filter((other) => other !== part);
  }

  /** Queues work that a browser waits for. Returns the refusal if there is no room, or the instance has left meanwhile. */
  request(work: Work): Refusal | undefined {
    const { mailbox, runtime, phase, isResident } = this.instance;
    if (!isResident) return phase === "ended" ? EXPIRED : MOVED;
    const { maxQueue, callsPerSecond } = runtime.settings.limits;
    if (mailbox.request(this, work, maxQueue)) return undefined;
    // An app that has lifted the rate limit wants a burst of any size to run.
    if (callsPerSecond === Number.POSITIVE_INFINITY) {
      mailbox.makeRoom();
      if (mailbox.request(this, work, maxQueue)) return undefined;
    }
    return new Refusal("queue_full", `${work.source} did not run: maxQueue (${maxQueue}) calls are waiting already.`);
  }

  /** Queues a trigger or a channel message. False when it was dropped. */
  post(work: Work): boolean {
    const { instance } = this;
    if (this.phase === "ended" || instance.isTemporary || instance.runtime.stopping) return false;
    const { maxQueue } = instance.runtime.settings.limits;
    // A component may load beside the mailbox, and what it subscribes to meanwhile has to wait for its state.
    if (this.id && !this.hasStarted) this.#held ??= [];
    if (
      this.#held ? this.#held.length < maxQueue && this.#held.push(work) : instance.mailbox.post(this, work, maxQueue)
    )
      return true;
    instance.overflow();
    return false;
  }

  releaseHeld(): void {
    const held = this.#held ?? [];
    this.#held = undefined;
    for (const work of held) this.post(work);
  }

  perform(work: Work): Promise<void> | undefined {
    return perform(this, work);
  }

  performAll(jobs: readonly Job[]): Promise<void> | undefined {
    return performTogether(this.instance, jobs);
  }

  channelNames(): string[] {
    return [...(this.id ? [] : [EVERYONE]), ...(this.channels ?? [])];
  }

  isIn(channel: string): boolean {
    return (channel === EVERYONE && !this.id) || (this.channels?.has(channel) ?? false);
  }

  setMembership(channel: string, member: boolean): void {
    const { keeper, runtime } = this.instance;
    if (member) {
      this.channels ??= new Set();
      this.channels.add(channel);
    } else this.channels?.delete(channel);
    keeper?.changed();
    if (member && this.isAwake) runtime.channels.add(channel, this);
    else runtime.channels.remove(channel, this);
  }

  /** Starts everything that `suspend` stops. */
  activate(): void {
    for (const channel of this.channelNames()) this.instance.runtime.channels.add(channel, this);
    this.#background?.resume();
  }

  /** Leaves channels, aborts tasks and stops timers, so that no more work comes. */
  suspend(): void {
    for (const channel of this.channelNames()) this.instance.runtime.channels.remove(channel, this);
    this.#background?.pause();
  }
}
