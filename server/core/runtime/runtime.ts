import { equal } from "../../../packages/protocol/json.ts";
import { SIGNED_OUT } from "../../platform/errors.ts";
import type { Heap } from "../../platform/heap.ts";
import type { Cancel, Clock } from "../../platform/timer.ts";
import { ANYONE, type Identity } from "../../values/identity.ts";
import type { Selection } from "../../values/whom.ts";
import type { Storage } from "../instance/storage.ts";
import type { Surroundings } from "../instance/surroundings.ts";
import type { Scheduler } from "../mailbox/scheduler.ts";
import type { Behaviour } from "../methods/live.ts";
import type { Counts } from "../observe.ts";
import type { Settings } from "../settings.ts";
import { Budget } from "./budget.ts";
import { Channels } from "./channels.ts";
import { features, type Service } from "./feature.ts";
import { Registry } from "./registry.ts";
import { Shedder } from "./shedder.ts";

/** What all the page instances of an app share. The layers above know more of its settings and its backend. */
export class Runtime<Given extends Settings = Settings, Backend extends Storage = Storage> implements Surroundings {
  readonly settings: Given;
  readonly backend: Backend;
  readonly clock: Clock;
  readonly scheduler: Scheduler;
  readonly counts: Counts = { joins: 0, calls: 0, failedCalls: 0 };
  readonly channels: Channels = new Channels(this);
  readonly registry: Registry;
  readonly budget: Budget;
  readonly shedder: Shedder = new Shedder(this);
  /** Those of the features, and any that the app adds before it starts. */
  readonly services: Service[];
  stopping = false;
  hasStopped = false;
  behaviours: ReadonlyMap<string, Behaviour> = new Map();
  #timers: Cancel[] = [];

  constructor(settings: Given, backend: Backend, clock: Clock, scheduler: Scheduler, heap: Heap) {
    this.settings = settings;
    this.backend = backend;
    this.clock = clock;
    this.scheduler = scheduler;
    this.registry = new Registry(this);
    this.budget = new Budget(this, heap);
    this.services = features.flatMap(({ service }) => (service ? new service(this) : []));
  }

  service<Made extends object>(Kind: new (...given: never[]) => Made): Made {
    return this.services.find((service) => service instanceof Kind) as Made;
  }

  /** `startBackend` runs once stored instances can find their pages among `behaviours`. */
  async start(behaviours: readonly Behaviour[], startBackend: () => Promise<void>): Promise<void> {
    this.stopping = this.hasStopped = false;
    this.behaviours = new Map(behaviours.map((behaviour) => [behaviour.name, behaviour]));
    await startBackend();
    this.#timers = [
      this.budget.start(),
      ...this.services.flatMap((service) => service.start?.() ?? []),
      this.clock.every(this.settings.sweepMs, () => this.registry.sweep()),
    ];
  }

  isSamePerson(a: Identity, b: Identity): boolean {
    return b === ANYONE || equal(this.settings.personOf(a), this.settings.personOf(b));
  }

  /** Ends the instances of each identity that matches. Resolves to the number of instances. */
  async disconnect(selection: Selection): Promise<number> {
    // Started first, while the backend can still tell which instances are this process's own.
    const elsewhere = this.backend.disconnect?.(selection);
    const [others = 0, own] = await Promise.all([elsewhere, (async () => this.disconnectHere(selection.matches))()]);
    return own + others;
  }

  disconnectHere(matches: (identity: Identity) => unknown): number {
    const instances = this.registry.all().filter(({ identity }) => matches(identity));
    for (const instance of instances) this.registry.end(instance, SIGNED_OUT);
    // These carry the streams that were opened without a page id.
    for (const instance of this.registry.temporary()) if (matches(instance.identity)) this.registry.end(instance);
    for (const service of this.services) service.disconnect?.(matches, SIGNED_OUT);
    return instances.length;
  }

  async stop(): Promise<void> {
    this.stopping = true;
    for (const cancel of this.#timers) cancel();
    await this.registry.drain();
    try {
      await this.backend.handOver();
    } finally {
      for (const service of this.services) service.close?.();
      this.hasStopped = true;
      await this.registry.endAll();
      await this.backend.stop();
      for (const service of this.services) service.stop?.();
    }
  }
}
