import { ENDED, MOVED, Refusal } from "../../platform/errors.ts";
import { newId } from "../../platform/id.ts";
import type { Identity } from "../../values/identity.ts";
import type { Cell } from "../instance/cell.ts";
import { Instance, type Origin } from "../instance/instance.ts";
import type { Work } from "../instance/work.ts";
import { AddressQuota } from "./address-quota.ts";
import { closeStored } from "./close-stored.ts";
import { Closing } from "./closing.ts";
import { Grace } from "./grace.ts";
import { announceDisconnection } from "./on-disconnect.ts";
import { toRecord } from "./record.ts";
import type { Runtime } from "./runtime.ts";
import { type Served, Unused } from "./unused.ts";

export interface PageCounts {
  readonly total: number;
  readonly attached: number;
  readonly detached: number;
  readonly asleep: number;
}

/** The page instances of this process, and their passage from phase to phase. */
export class Registry {
  readonly #runtime: Runtime;
  readonly #instances = new Map<string, Instance>();
  readonly unused = new Unused();
  readonly #grace: Grace;
  /** In the order in which they fell asleep. */
  readonly #asleep = new Set<Instance>();
  readonly #temporary = new Set<Instance>();
  readonly #closing = new Closing();
  readonly #quota: AddressQuota<Instance> | undefined;

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
    this.#grace = new Grace(runtime, (instance) => this.#putToSleep(instance));
    this.#quota = AddressQuota.of(runtime.settings.limits, "maxPagesPerAddress");
  }

  /** Every instance that has not expired. */
  all(): Instance[] {
    this.sweep();
    return [...this.#instances.values()];
  }

  /** Without a sweep, so some may have expired. */
  get listed(): Iterable<Instance> {
    return this.#instances.values();
  }

  get longestAsleep(): Instance | undefined {
    return this.#asleep.values().next().value;
  }

  count(): PageCounts {
    const total = this.#instances.size;
    let attached = 0;
    for (const { phase } of this.#instances.values()) if (phase === "attached") attached++;
    return { total, attached, detached: total - attached - this.#asleep.size, asleep: this.#asleep.size };
  }

  temporary(): Instance[] {
    return [...this.#temporary];
  }

  get(id: string): Instance | undefined {
    return this.#instances.get(id);
  }

  /** Someone else's instance looks like none at all. */
  findOwned(id: string, identity: Identity): Instance | undefined {
    const instance = this.#instances.get(id);
    if (instance && this.#hasExpired(instance, this.#runtime.clock.now())) this.end(instance);
    return instance?.page.hasStarted &&
      instance.phase !== "ended" &&
      this.#runtime.isSamePerson(instance.identity, identity)
      ? instance
      : undefined;
  }

  create(origin: Origin): Instance {
    return this.keep(new Instance(newId(), this.#runtime, origin));
  }

  /** Lists a new instance, or a temporary one that turns out to be needed after its request. */
  keep(instance: Instance): Instance {
    if (!instance.isResident) {
      // It ended during its request. Its browser is given the id all the same, and learns that when it joins.
      instance.isTemporary = false;
      return instance;
    }
    this.#runtime.backend.checkRoom?.();
    this.#runtime.budget.admit();
    if (this.#quota) this.#makeRoom(this.#quota, instance.address);
    const { maxPages } = this.#runtime.settings.limits;
    if (this.#instances.size >= maxPages) {
      const victim = this.unused.first ?? this.longestAsleep;
      if (!victim) throw new Refusal("too_many_pages", `The server is full: maxPages (${maxPages}) are in use.`);
      this.end(victim);
    }
    instance.isTemporary = false;
    this.#temporary.delete(instance);
    this.#instances.set(instance.id, instance);
    this.unused.add(instance);
    this.#quota?.add(instance, instance.address);
    this.#activate(instance);
    this.#grace.start(instance);
    return instance;
  }

  /** The first response of a new instance is ready. */
  noteServed(instance: Instance, markupLength: number, served: Served): void {
    if (!this.unused.has(instance)) return;
    this.unused.add(instance, served);
    this.#runtime.budget.charge(instance, markupLength);
  }

  /** Takes in a restored instance, asleep. */
  adopt(instance: Instance): void {
    instance.phase = "asleep";
    instance.mailbox.pause();
    this.#instances.set(instance.id, instance);
    this.#asleep.add(instance);
  }

  /** Takes an instance out without ending it. Resolves once the work in its mailbox is done, when it can be stored. */
  async letGo(instance: Instance): Promise<void> {
    if (!instance.isResident) return;
    if (instance.phase === "attached") {
      instance.lastUsedAt = this.#runtime.clock.now();
      announceDisconnection(instance.cells);
    }
    this.#remove(instance, "leaving");
    instance.delivery.link?.close();
    await instance.mailbox.whenIdle();
    // Only one that was asleep still has work.
    if (this.#leaveOnlyCleanUps(instance).length > 0) instance.noteLoss();
    if (!instance.mailbox.idle) await instance.mailbox.whenIdle();
  }

  /** What was let go of now lives in another process. */
  markMoved(instance: Instance): void {
    if (instance.phase !== "ended") instance.phase = "moved";
  }

  /** Drops a copy that another process has overtaken. Its browser connects again, and finds the true one. */
  abandon(instance: Instance): void {
    this.#remove(instance, "ended");
    instance.delivery.link?.close();
    instance.turn?.drop(MOVED);
    for (const work of instance.mailbox.clear(() => false)) work.done?.({ error: MOVED });
  }

  /** An instance for one request. It ends when the last hold on it is released. */
  createTemporary(origin: Origin): Instance {
    const instance = new Instance(newId(), this.#runtime, origin);
    instance.isTemporary = true;
    return instance;
  }

  /** Keeps the instance awake until the returned function is called. */
  hold(instance: Instance): () => void {
    instance.holds++;
    if (instance.isTemporary) this.#temporary.add(instance);
    return () => {
      if (--instance.holds > 0) return;
      // A request that outlasts the shutdown, as in a slow guard, must leave nothing behind.
      if (instance.isTemporary || this.#runtime.hasStopped) this.end(instance);
      else if (instance.phase === "detached") this.#grace.start(instance);
    };
  }

  /** A request came from its browser. */
  renew(instance: Instance): void {
    this.use(instance, instance.phase === "attached" ? "attached" : "detached");
  }

  /** Its browser was heard from: wakes the instance and renews it. */
  use(instance: Instance, phase: "attached" | "detached"): void {
    if (!instance.isResident) return;
    instance.keeper?.changed();
    // One that was restored, or came from another process, has yet to be counted.
    if (instance.address) this.#quota?.add(instance, instance.address);
    this.unused.delete(instance);
    this.#grace.delete(instance);
    const wasAsleep = this.#asleep.delete(instance);
    instance.phase = phase;
    if (phase === "detached") this.#grace.start(instance);
    if (wasAsleep) this.#activate(instance);
    this.#tellParts(instance);
  }

  /** Ends an instance: its browser is told, waiting work is dropped, and `onClose` runs last. */
  end(instance: Instance, reason = ENDED, runsOnClose = true): void {
    if (!instance.isResident) return;
    if (runsOnClose && this.#isStillStored(instance)) {
      const record = toRecord(instance);
      this.end(instance, reason, false);
      closeStored(this.#runtime, record);
      return;
    }
    if (instance.phase === "attached") announceDisconnection(instance.cells.reverse());
    this.#remove(instance, "ended");
    instance.delivery.link?.close(reason);
    instance.keeper?.remove();
    for (const work of this.#leaveOnlyCleanUps(instance)) work.done?.({ error: ENDED });

    // Components first, as they would go one by one before their page.
    for (const cell of runsOnClose ? instance.cells.reverse() : []) this.#closing.runOnClose(cell);
    if (!instance.mailbox.idle) this.#closing.add(instance.mailbox.whenIdle());
  }

  /** Ends one cell of an instance that goes on. */
  endCell(cell: Cell): void {
    const { others } = cell.instance;
    if (others?.get(cell.id) === cell) others.delete(cell.id);
    if (cell.phase === "attached") announceDisconnection([cell]);
    cell.isGone = true;
    cell.suspend();
    for (const part of cell.parts) part.follow?.();
    this.#closing.runOnClose(cell);
    this.#closing.cleanUp(cell);
  }

  sweep(): void {
    const now = this.#runtime.clock.now();
    for (const instance of this.#instances.values()) {
      if (this.#hasExpired(instance, now) && instance.keeper?.confirm?.() !== false) this.end(instance);
    }
  }

  /** Lets the calls that were accepted finish. */
  async drain(): Promise<void> {
    const instances = [...this.#instances.values(), ...this.#temporary];
    for (const instance of instances) instance.mailbox.clear((work, requested) => requested || !!work.isCleanUp);
    await Promise.all(instances.map((instance) => instance.mailbox.whenIdle()));
  }

  async endAll(): Promise<void> {
    for (const instance of [...this.#instances.values(), ...this.#temporary]) this.end(instance);
    this.#grace.stop();
    await this.#closing.whenDone();
  }

  /** An address at its limit pays with an instance of its own, so that the pages it has left never lock it out. */
  #makeRoom(quota: AddressQuota<Instance>, address: string): void {
    const own = quota.whenFull(address);
    if (!own) return;
    const idle = [...own].filter((other) => !other.isInUse);
    const victim = idle.find((other) => other.phase === "asleep") ?? idle.find((other) => this.unused.has(other));
    if (!victim) throw quota.refusal;
    this.end(victim);
  }

  #remove(instance: Instance, phase: "leaving" | "ended"): void {
    instance.phase = phase;
    this.#quota?.delete(instance);
    if (this.#instances.get(instance.id) === instance) this.#instances.delete(instance.id);
    for (const group of [this.unused, this.#grace, this.#asleep, this.#temporary]) group.delete(instance);
    for (const cell of instance.cells) cell.suspend();
    this.#tellParts(instance);
    for (const cell of instance.cells) this.#closing.cleanUp(cell);
  }

  /** It was restored and never woken, so its components have yet to learn their `onClose`. */
  #isStillStored({ phase, cells }: Instance): boolean {
    return phase === "asleep" && !this.#runtime.stopping && cells.some((cell) => cell.isUnclaimed);
  }

  /** Returns the work that it has dropped. */
  #leaveOnlyCleanUps({ mailbox }: Instance): Work[] {
    const dropped = mailbox.clear((work) => !!work.isCleanUp);
    mailbox.resume();
    return dropped;
  }

  #activate(instance: Instance): void {
    instance.mailbox.resume();
    for (const cell of instance.cells) cell.activate();
  }

  #tellParts(instance: Instance): void {
    for (const { parts } of instance.cells) for (const part of parts) part.follow?.();
  }

  #hasExpired(instance: Instance, now: number): boolean {
    return !instance.isInUse && now - instance.lastUsedAt >= instance.ttlMs;
  }

  #putToSleep(instance: Instance): void {
    this.#asleep.add(instance);
    instance.phase = "asleep";
    for (const cell of instance.cells) cell.suspend();
    instance.mailbox.pause();
    instance.delivery.sleep();
    this.#tellParts(instance);
    instance.keeper?.changed();
  }
}
