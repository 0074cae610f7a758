import type { Instance } from "../../core/instance/instance.ts";
import type { Service } from "../../core/runtime/feature.ts";
import type { Runtime } from "../../core/runtime/runtime.ts";
import { Refusal } from "../../platform/errors.ts";

const LIMIT = "maxUploadBytes";
const FULL = new Refusal("unavailable", `The server has no room for this upload (${LIMIT}). Try again later.`);
/** The client uploads only once it has joined, so pages that never did get little room between them. */
const MAX_UNJOINED_BYTES = 64 * 2 ** 20;

/** Bytes by page instance, in the order of their first uploads. */
class Tally {
  readonly pages = new Map<Instance, number>();
  total = 0;

  add(instance: Instance, bytes: number): void {
    const before = this.pages.get(instance) ?? 0;
    const after = Math.max(0, before + bytes);
    this.total += after - before;
    if (after > 0) this.pages.set(instance, after);
    else this.pages.delete(instance);
  }

  find(matches: (instance: Instance) => boolean): Instance | undefined {
    for (const instance of this.pages.keys()) if (!instance.isInUse && matches(instance)) return instance;
    return undefined;
  }
}

/** Keeps the temporary files of all pages within a total. */
export class Disk implements Service {
  readonly #runtime: Runtime;
  readonly #all = new Tally();
  readonly #unjoined = new Tally();

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
  }

  /** Makes room for bytes that are about to be written, or throws. */
  take(instance: Instance, bytes: number): void {
    const isUnjoined = !instance.delivery.hasJoined;
    if (isUnjoined) {
      for (const other of this.#unjoined.pages.keys()) {
        if (other.delivery.hasJoined) this.#unjoined.add(other, Number.NEGATIVE_INFINITY);
      }
      while (this.#unjoined.total + bytes > MAX_UNJOINED_BYTES) this.#shed(this.#findUnjoined());
    }
    while (this.#all.total + bytes > this.#runtime.settings.limits.maxUploadBytes) {
      this.#shed(this.#findUnjoined() ?? this.#all.find(({ phase }) => phase === "asleep"));
    }
    this.#all.add(instance, bytes);
    if (isUnjoined) this.#unjoined.add(instance, bytes);
  }

  /** Without `bytes`, all that the instance has taken. */
  giveBack(instance: Instance, bytes = Number.POSITIVE_INFINITY): void {
    this.#all.add(instance, -bytes);
    this.#unjoined.add(instance, -bytes);
  }

  stop(): void {
    for (const instance of this.#all.pages.keys()) this.giveBack(instance);
  }

  #findUnjoined(): Instance | undefined {
    return this.#unjoined.find(({ delivery }) => !delivery.hasJoined);
  }

  #shed(instance: Instance | undefined): void {
    const { shedder } = this.#runtime;
    if (!instance) {
      shedder.log.note("refused", LIMIT);
      throw FULL;
    }
    this.giveBack(instance);
    if (instance.isResident) shedder.page(instance, LIMIT);
  }
}
