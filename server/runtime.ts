import type { Backend, BackendHost } from "./backend/backend.ts";
import { Channels } from "./channels/channels.ts";
import { Watchers } from "./dev/watchers.ts";
import { Refusal } from "./errors.ts";
import { Registry } from "./instance/registry.ts";
import { Scheduler } from "./instance/scheduler.ts";
import type { Behaviour } from "./methods/live.ts";
import type { Counts, Stats } from "./observe.ts";
import { Presence } from "./presence/presence.ts";
import type { Identity, Settings } from "./settings.ts";
import { SendBatch } from "./socket/send-batch.ts";
import { Sockets } from "./socket/sockets.ts";
import type { Cancel, Clock } from "./timer.ts";

/** What all the page instances of an app share. */
export class Runtime {
  readonly settings: Settings;
  readonly backend: Backend;
  readonly presence: Presence;
  readonly clock: Clock;
  readonly watchers: Watchers | undefined;
  readonly counts: Counts = { joins: 0, calls: 0, failedCalls: 0 };
  readonly batch = new SendBatch();
  readonly scheduler: Scheduler;
  readonly channels: Channels = new Channels(this);
  readonly registry: Registry = new Registry(this);
  readonly sockets = new Sockets();
  /** True from the start of a shutdown: accepted work finishes, and no more is taken. */
  stopping = false;
  behaviours: ReadonlyMap<string, Behaviour> = new Map();
  #timers: Cancel[] = [];
  readonly #services: (() => Cancel)[] = [];

  constructor(settings: Settings, backend: Backend, clock: Clock, scheduler?: Scheduler) {
    this.scheduler = scheduler ?? new Scheduler((runSlice) => this.batch.gather(runSlice));
    this.clock = clock;
    this.watchers = settings.dev ? new Watchers(settings.version) : undefined;
    this.settings = settings;
    this.backend = backend;
    this.presence = new Presence(this);
  }

  /** `start` runs each time the app starts, and what it returns each time the app stops. */
  whileRunning(start: () => Cancel): void {
    this.#services.push(start);
  }

  stats(): Stats {
    return { pages: this.registry.count(), sockets: this.sockets.count, channels: this.channels.count, ...this.counts };
  }

  async start(behaviours: readonly Behaviour[], host: Omit<BackendHost, "runtime">): Promise<void> {
    this.stopping = false;
    this.behaviours = new Map(behaviours.map((behaviour) => [behaviour.name, behaviour]));
    await this.backend.start({ ...host, runtime: this });
    this.#timers = [
      ...this.#services.map((start) => start()),
      this.clock.every(this.settings.sweepMs, () => this.registry.sweep()),
      this.sockets.startHeartbeat(this.settings.heartbeatMs, this.clock),
    ];
  }

  /** Ends the instances and sockets of each identity that matches. Resolves to the number of instances. */
  async disconnect(matches: (identity: Identity) => unknown): Promise<number> {
    // Started first, while the backend can still tell which instances are this process's own.
    const elsewhere = this.backend.disconnect?.(matches);
    const [others = 0, own] = await Promise.all([elsewhere, (async () => this.disconnectHere(matches))()]);
    return own + others;
  }

  disconnectHere(matches: (identity: Identity) => unknown): number {
    const reason = new Refusal("disconnected", "This page was signed out.");
    const instances = this.registry.all().filter(({ identity }) => matches(identity));
    for (const instance of instances) this.registry.end(instance, reason);
    // These carry the streams that were opened without a page id.
    for (const instance of this.registry.temporary()) if (matches(instance.identity)) this.registry.end(instance);
    // A socket that has yet to join has passed `authenticate` already.
    for (const socket of this.sockets.all()) if (matches(socket.identity)) socket.close(reason);
    return instances.length;
  }

  async stop(): Promise<void> {
    this.stopping = true;
    for (const cancel of this.#timers) cancel();
    await this.registry.drain();
    try {
      await this.backend.handOver();
    } finally {
      for (const socket of this.sockets.all()) socket.close();
      this.watchers?.closeAll();
      await this.registry.endAll();
      await this.backend.stop();
      this.presence.stop();
    }
  }
}
