import { Refusal } from "../../platform/errors.ts";
import type { Heap } from "../../platform/heap.ts";
import type { Cancel } from "../../platform/timer.ts";
import type { Instance } from "../instance/instance.ts";
import type { Runtime } from "./runtime.ts";
import type { ShedCounts } from "./shed-log.ts";
import { BARE_BYTES, weigh } from "./weigh.ts";

export interface MemoryStats {
  /** `limits.maxMemoryBytes`. */
  readonly maxBytes: number;
  /** The live heap, as last measured and estimated since, and what waits on sockets. */
  readonly usedBytes: number;
  readonly shed: Readonly<ShedCounts>;
}

const LIMIT = "maxMemoryBytes";
const FULL = new Refusal("too_many_pages", `The server is full: it has reached ${LIMIT}. Try again shortly.`);
/** So many things are shed before other work gets its turn. */
const STEP = 32;
/** Once unjoined pages worth this share of the budget have gone, only a new measurement can justify worse. */
const DOUBT_SHARE = 0.05;
/** The queues of sockets are added up each time that this share of the budget has been put into them. */
const RECOUNT_SHARE = 0.01;

/**
 * Keeps the process within `maxMemoryBytes`. Estimates are always off and the app has memory of its own, so it starts
 * from the heap as the last full collection left it, and estimates only what has come and gone since.
 */
export class Budget {
  readonly #runtime: Runtime;
  readonly #heap: Heap;
  readonly #maxBytes: number;
  #heapBytes = 0;
  /** What the unjoined pages that were shed since the last measurement are thought to have weighed. */
  #unjoinedBytes = 0;
  #uncountedBytes = 0;
  #cancelStep: Cancel | undefined;

  constructor(runtime: Runtime, heap: Heap) {
    this.#runtime = runtime;
    this.#heap = heap;
    this.#maxBytes = runtime.settings.limits.maxMemoryBytes;
  }

  start(): Cancel {
    this.#heapBytes = this.#heap.size();
    const stopWatching = this.#heap.watch((bytes) => {
      this.#heapBytes = bytes;
      this.#unjoinedBytes = 0;
      this.#runtime.shedder.forgetBuffers();
      this.#relieve();
    });
    return () => {
      stopWatching();
      this.#cancelStep?.();
      this.#cancelStep = undefined;
      this.#runtime.shedder.log.stop();
    };
  }

  stats(): MemoryStats {
    const usedBytes = Math.min(this.#heapBytes, this.#heap.size()) + this.#queuedBytes();
    return { maxBytes: this.#maxBytes, usedBytes, shed: { ...this.#runtime.shedder.log.counts } };
  }

  /** Makes room for a new instance, or throws. */
  admit(): void {
    if (!this.#relieve()) {
      // A process that refuses everything makes little garbage, and would be slow to learn that it has room again.
      this.#heap.collect();
      this.#runtime.shedder.log.note("refused", LIMIT);
      throw FULL;
    }
    this.#heapBytes += BARE_BYTES;
  }

  /** An instance that was admitted has got its first state. */
  charge(instance: Instance, markupLength?: number): void {
    this.#heapBytes += weigh(instance, markupLength) - BARE_BYTES;
  }

  /** More has been given to a reader that is behind. */
  noteQueued(bytes: number): void {
    this.#uncountedBytes += bytes;
    if (this.#uncountedBytes < this.#maxBytes * RECOUNT_SHARE) return;
    this.#uncountedBytes = 0;
    this.#relieveSoon();
  }

  #queuedBytes(): number {
    return this.#runtime.services.reduce((sum, service) => sum + (service.queuedBytes?.() ?? 0), 0);
  }

  #isOver(queuedBytes: number): boolean {
    if (this.#heapBytes + queuedBytes <= this.#maxBytes) return false;
    // What pages share is counted for each, but no more can be alive than the heap holds.
    this.#heapBytes = Math.min(this.#heapBytes, this.#heap.size());
    return this.#heapBytes + queuedBytes > this.#maxBytes;
  }

  /** Takes one step. False if the process is over its budget and has nothing left to shed. */
  #relieve(): boolean {
    if (this.#runtime.stopping) return true;
    let queuedBytes = this.#queuedBytes();
    for (let count = 0; this.#isOver(queuedBytes); count++) {
      if (count === STEP) {
        this.#relieveSoon();
        break;
      }
      const freed = this.#shedOne();
      if (freed === undefined) return false;
      if (freed === 0) queuedBytes = this.#queuedBytes();
      this.#heapBytes = Math.max(0, this.#heapBytes - freed);
    }
    return true;
  }

  #relieveSoon(): void {
    if (this.#runtime.stopping) return;
    this.#cancelStep ??= this.#runtime.clock.after(0, () => {
      this.#cancelStep = undefined;
      this.#relieve();
    });
  }

  /** In the order of least harm. */
  #shedOne(): number | undefined {
    const { shedder } = this.#runtime;
    const unjoined = shedder.unjoined(LIMIT);
    if (unjoined !== undefined) {
      this.#unjoinedBytes += unjoined;
      return unjoined;
    }
    // They may have weighed far more than was thought, and then nobody's sleeping page needs to go.
    const isInDoubt = this.#unjoinedBytes > this.#maxBytes * DOUBT_SHARE;
    const asleep = isInDoubt ? undefined : shedder.asleep(LIMIT);
    if (asleep !== undefined) return asleep;
    const replay = shedder.replayBuffer(LIMIT);
    // Pages share the text of a broadcast, so dropping one page's buffer may have freed nothing.
    if (isInDoubt || replay !== undefined) this.#heap.collect();
    return replay ?? shedder.slowReader(LIMIT);
  }
}
