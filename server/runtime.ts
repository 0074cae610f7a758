import type { Backend } from "./backend/backend.ts";
import { Channels } from "./channels.ts";
import { Registry } from "./instance/registry.ts";
import { Scheduler } from "./instance/scheduler.ts";
import type { Settings } from "./settings.ts";
import { Heartbeat } from "./socket/heartbeat.ts";
import { type Cancel, every } from "./timer.ts";

/** What all the page instances of an app share. */
export class Runtime {
  readonly settings: Settings;
  readonly backend: Backend;
  readonly scheduler = new Scheduler();
  readonly channels = new Channels();
  readonly registry = new Registry(this);
  readonly sockets = new Heartbeat();
  /** True from the start of a shutdown: accepted work finishes, and no more is taken. */
  stopping = false;
  #timers: Cancel[] = [];

  constructor(settings: Settings, backend: Backend) {
    this.settings = settings;
    this.backend = backend;
  }

  async start(): Promise<void> {
    this.stopping = false;
    await this.backend.start({ deliver: (message) => this.channels.deliver(message) });
    this.#timers = [
      every(this.settings.sweepMs, () => this.registry.sweep()),
      this.sockets.start(this.settings.heartbeatMs),
    ];
  }

  async stop(): Promise<void> {
    this.stopping = true;
    for (const cancel of this.#timers) cancel();
    await this.registry.drain();
    this.sockets.closeAll();
    await this.registry.endAll();
    await this.backend.stop();
  }
}
