import type { Instance } from "../instance/instance.ts";
import type { Runtime } from "./runtime.ts";
import { ShedLog } from "./shed-log.ts";
import { weigh } from "./weigh.ts";

/** A smaller replay buffer frees too little to be worth a snapshot. */
const MIN_REPLAY_BYTES = 16 * 1024;

/** The ways to free memory. Each gives up one thing, and returns the bytes of heap that this should free, if it found one. */
export class Shedder {
  readonly log: ShedLog;
  readonly #runtime: Runtime;
  /** The ids of pages with a replay buffer, the next to lose it last. Finding them takes a pass over all pages. */
  #buffered: string[] | undefined;

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
    this.log = new ShedLog(runtime);
  }

  unjoined(limit: string): number | undefined {
    const { registry, clock } = this.#runtime;
    const instance = registry.unused.stalest(clock.now());
    return instance && this.page(instance, limit);
  }

  asleep(limit: string): number | undefined {
    const instance = this.#runtime.registry.longestAsleep;
    return instance && this.page(instance, limit);
  }

  /** A sleeping page that is stored elsewhere loses nothing by leaving this process. */
  page(instance: Instance, limit: string): number {
    const { registry } = this.#runtime;
    const bytes = weigh(instance);
    const isAsleep = instance.phase === "asleep" && !instance.isUnused;
    if (isAsleep && instance.keeper) instance.keeper.release().catch(() => {});
    else registry.end(instance);
    this.log.note(isAsleep ? "asleep" : "unjoined", limit);
    return bytes;
  }

  /** Those of detached pages go first, and the largest first among each. */
  replayBuffer(limit: string): number | undefined {
    const { registry } = this.#runtime;
    this.#buffered ??= [...registry.listed]
      .filter(({ delivery }) => delivery.replayBytes >= MIN_REPLAY_BYTES)
      .sort(({ delivery: a }, { delivery: b }) => Number(!a.link) - Number(!b.link) || a.replayBytes - b.replayBytes)
      .map(({ id }) => id);
    for (let id = this.#buffered.pop(); id; id = this.#buffered.pop()) {
      const delivery = registry.get(id)?.delivery;
      const bytes = delivery?.replayBytes ?? 0;
      if (bytes < MIN_REPLAY_BYTES) continue;
      delivery?.shedFrames();
      this.log.note("replayBuffers", limit);
      return bytes;
    }
    return undefined;
  }

  /** The next search for a replay buffer looks at all pages again. */
  forgetBuffers(): void {
    this.#buffered = undefined;
  }

  /** What waits for a reader is counted apart from the heap. */
  slowReader(limit: string): 0 | undefined {
    if (!this.#runtime.services.some((service) => service.cutSlowest?.())) return undefined;
    this.log.note("slowReaders", limit);
    return 0;
  }
}
