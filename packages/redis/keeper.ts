import { diff } from "../../packages/protocol/diff.ts";
import { applyPatch } from "../../packages/protocol/patch.ts";
import type { BackendHost, ChannelMessage, InstanceRecord, Keeper, KeptInstance } from "../../server/internal.ts";
import type { Bus } from "./bus.ts";
import type { RedisLink } from "./link.ts";
import { Listing } from "./listing.ts";
import { BEHIND, FENCED } from "./scripts.ts";
import type { UnjoinedTotal } from "./unjoined.ts";

/** Patches pile up until they outweigh the record, or this. So rewriting it costs no more than the patches did. */
const MIN_LOG_CHARACTERS = 2048;
/** With this many frames and replies held back, the mailbox waits too. */
const MAX_HELD = 1000;

type Effect = (stored: boolean) => void;

/** What all keepers of a process share. */
export interface Vault {
  readonly host: BackendHost;
  readonly link: RedisLink;
  readonly bus: Bus;
  readonly keepers: Map<string, RedisKeeper>;
  readonly prefix: string;
  readonly unjoined: UnjoinedTotal;
  keyOf(id: string): string;
}

/** Reads the hash of an instance. */
export function readRecord(fields: Readonly<Record<string, string>>): InstanceRecord {
  const versions = Object.keys(fields)
    .filter((name) => /^\d+$/.test(name))
    .map(Number)
    .sort((a, b) => a - b);
  return versions.reduce(
    (record, version) => applyPatch(record, JSON.parse(fields[version] as string)),
    JSON.parse(fields.base as string),
  );
}

/** The one writer of an instance. It has one save in flight, and all that changes meanwhile goes in the next. */
export class RedisKeeper implements Keeper {
  readonly instance: KeptInstance;
  /** The fence: Redis takes a write only while this is the hash's `owner`. */
  readonly token: string;
  /** The bus's count of doubts when Redis last confirmed the ownership. */
  confirmedAt: number;
  savedAt = Date.now();
  readonly #vault: Vault;
  readonly #listing: Listing;
  #version: number;
  #saved: InstanceRecord | undefined;
  /** Characters of patches that may be added before the record is written whole again. */
  #allowance = 0;
  #effects: Effect[] = [];
  #messages: ChannelMessage[] = [];
  #isDirty = false;
  #isSaving = false;
  #isThrottled = false;
  #isOver = false;
  #isFenced = false;
  #releasing: Promise<void> | undefined;

  constructor(vault: Vault, instance: KeptInstance, token: string, version: number) {
    this.#vault = vault;
    this.instance = instance;
    this.token = token;
    this.#listing = new Listing(vault, instance);
    this.#version = version;
    this.confirmedAt = vault.bus.doubts;
    vault.keepers.set(instance.id, this);
  }

  get isFenced(): boolean {
    return this.#isFenced;
  }

  /** Frames or replies wait for a save. */
  get isHoldingBack(): boolean {
    return this.#effects.length > 0;
  }

  changed(): void {
    this.#isDirty = true;
    if (this.#isSaving || this.#isOver) return;
    this.#isSaving = true;
    // After the current task, so that a commit, its frame and what it publishes make one save.
    queueMicrotask(() => this.#saveAll());
  }

  whenStored(effect: Effect): void {
    if (this.#isOver) {
      // What changes in a copy that has moved on is never stored.
      effect(!this.#isFenced && this.instance.phase !== "moved");
      return;
    }
    if (this.#effects.push(effect) >= MAX_HELD) {
      this.#isThrottled = true;
      this.#vault.host.holdBack(this.instance, true);
    }
    this.changed();
  }

  stored(): Promise<boolean> {
    return new Promise((resolve) => this.whenStored(resolve));
  }

  publish(message: ChannelMessage): void {
    if (!this.#isOver) {
      this.#messages.push(message);
      this.changed();
    } else this.#vault.bus.send({ kind: "channel", message });
  }

  confirm(): boolean {
    const { holdsLease, doubts } = this.#vault.bus;
    if (holdsLease && this.confirmedAt !== doubts) this.stored();
    return holdsLease && this.confirmedAt === doubts;
  }

  remove(): void {
    this.#vault.unjoined.delete(this.instance);
    this.whenStored((stored) => {
      if (!stored || !this.#end()) return;
      this.#vault.link.run("wbRemove", this.#key, [this.token]).catch(() => {});
      this.#listing.remove();
    });
  }

  /** Gives the instance up, with everything stored. `handover` is left for the process that asked, if one did. */
  release(handover = ""): Promise<void> {
    // A shutdown during a move must wait for the same handlers.
    this.#releasing ??= this.#release(handover);
    return this.#releasing;
  }

  async #release(handover: string): Promise<void> {
    await this.#vault.host.letGo(this.instance);
    // A trigger from some callback may come in while a save is under way.
    do await this.stored();
    while (this.#isDirty && !this.#isOver);
    if (this.#end()) await this.#vault.link.run("wbRelease", this.#key, [this.token, handover]);
  }

  /** Another process has the instance, or Redis no longer does. What was not stored never happened. */
  evict(): void {
    const { instance } = this;
    this.#messages = [];
    if (!this.#end(false)) return;
    this.#isFenced = true;
    if (instance.phase !== "ended") this.#vault.host.abandon(instance);
    for (const effect of this.#effects.splice(0)) effect(false);
  }

  get #key(): string {
    return this.#vault.keyOf(this.instance.id);
  }

  #end(flush = true): boolean {
    if (this.#isOver) return false;
    this.#isOver = true;
    const { host, keepers, bus, unjoined } = this.#vault;
    unjoined.delete(this.instance);
    if (keepers.get(this.instance.id) === this) keepers.delete(this.instance.id);
    if (!flush) return true;
    host.markMoved(this.instance);
    for (const message of this.#messages.splice(0)) bus.send({ kind: "channel", message });
    for (const effect of this.#effects.splice(0)) effect(true);
    return true;
  }

  async #saveAll(): Promise<void> {
    while (this.#isDirty && !this.#isOver) {
      this.#isDirty = false;
      const effectCount = this.#effects.length;
      const isStored = await this.#save(this.#messages.splice(0), effectCount > 0).catch(() => false);
      if (!isStored) this.evict();
      for (const effect of this.#effects.splice(0, effectCount)) effect(true);
      if (this.#isThrottled) this.#vault.host.holdBack(this.instance, false);
      this.#isThrottled = false;
    }
    this.#isSaving = false;
  }

  async #save(messages: readonly ChannelMessage[], mustConfirm: boolean): Promise<boolean> {
    const { host, link, bus, unjoined } = this.#vault;
    const record = host.toRecord(this.instance);
    const patch = this.#saved && diff(this.#saved, record);
    if (this.#saved && patch === undefined && messages.length === 0 && !mustConfirm) return true;

    const { doubts } = bus;
    const version = ++this.#version;
    const listed = this.#listing.renew(record);
    const ttlMs = this.#listing.lifeMs;
    const write = (identity: string, data: string) => {
      const values = [this.token, version, identity, data, ttlMs, ...bus.pack(this.#key, messages)];
      unjoined.note(this.instance, data, identity === "");
      return link.run("wbSave", this.#key, values);
    };

    const patchText = JSON.stringify(patch ?? {});
    this.#allowance -= patchText.length;
    // Only a whole write sets the field `identity`.
    const isPatch = this.#saved && this.#allowance >= 0 && this.#saved.identity[0] === record.identity[0];
    let outcome = isPatch ? await write("", patchText) : BEHIND;
    if (outcome === BEHIND) {
      const whole = JSON.stringify(record);
      this.#allowance = Math.max(whole.length, MIN_LOG_CHARACTERS);
      outcome = await write(JSON.stringify(record.identity), whole);
    }
    if (listed) await listed;
    // A `disconnect` deletes the hash after its notice, which has to be heard first for `onClose` to run.
    if (outcome === FENCED) await bus.feed.catchUp();
    this.#saved = record;
    this.savedAt = Date.now();
    this.confirmedAt = doubts;
    return outcome !== FENCED;
  }
}
