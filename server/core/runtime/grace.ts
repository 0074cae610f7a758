import type { Cancel } from "../../platform/timer.ts";
import type { Instance } from "../instance/instance.ts";
import type { Surroundings } from "../instance/surroundings.ts";

/** Times the grace of detached instances. One timer serves all, since it ends in the order in which it began. */
export class Grace {
  readonly #runtime: Surroundings;
  readonly #onOver: (instance: Instance) => void;
  readonly #instances = new Set<Instance>();
  #cancelTimer: Cancel | undefined;

  constructor(runtime: Surroundings, onOver: (instance: Instance) => void) {
    this.#runtime = runtime;
    this.#onOver = onOver;
  }

  start(instance: Instance): void {
    const { clock, settings, hasStopped } = this.#runtime;
    instance.lastUsedAt = clock.now();
    instance.keeper?.changed();
    this.#instances.delete(instance);
    this.#instances.add(instance);
    if (!hasStopped) this.#cancelTimer ??= clock.after(settings.graceMs, () => this.#endDue());
  }

  delete(instance: Instance): void {
    this.#instances.delete(instance);
  }

  stop(): void {
    this.#cancelTimer?.();
    this.#cancelTimer = undefined;
  }

  #endDue(): void {
    const { clock, settings, stopping } = this.#runtime;
    const now = clock.now();
    this.#cancelTimer = undefined;
    // The calls that a shutdown lets finish would wait for ever in a sleeping instance.
    if (stopping) return;
    for (const instance of this.#instances) {
      const remainingMs = instance.lastUsedAt + settings.graceMs - now;
      if (remainingMs > 0) {
        this.#cancelTimer ??= clock.after(remainingMs, () => this.#endDue());
        return;
      }
      this.#instances.delete(instance);
      // Its grace starts again when the last hold is released.
      if (instance.holds === 0) this.#onOver(instance);
    }
  }
}
