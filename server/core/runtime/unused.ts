import type { Instance } from "../instance/instance.ts";

/** A page is not shed sooner than this after its response, or a full server would let no browser join at all. */
const JOIN_MS = 1000;
/** A page that a running client has asked for outlasts others by this much, so that its second try succeeds. */
const HEAD_START_MS = 30_000;

/** What is known of a page from its first response. */
export interface Served {
  /** A running client asked for it, to start afresh. */
  readonly isAwaited: boolean;
  /** It has no page actions, so a browser that uses it joins it. */
  readonly needsSocket: boolean;
}

/** The instances whose browser has not been heard from since the page was loaded, oldest first. */
export class Unused {
  readonly #ordinary = new Map<Instance, Served | undefined>();
  readonly #awaited = new Map<Instance, Served | undefined>();

  add(instance: Instance, served?: Served): void {
    this.delete(instance);
    (served?.isAwaited ? this.#awaited : this.#ordinary).set(instance, served);
  }

  has(instance: Instance): boolean {
    return this.#ordinary.has(instance) || this.#awaited.has(instance);
  }

  delete(instance: Instance): void {
    if (!this.#ordinary.delete(instance)) this.#awaited.delete(instance);
  }

  needsSocket(instance: Instance): boolean {
    return (this.#ordinary.get(instance) ?? this.#awaited.get(instance))?.needsSocket ?? false;
  }

  get first(): Instance | undefined {
    return this.#ordinary.keys().next().value ?? this.#awaited.keys().next().value;
  }

  /** The one whose browser is least likely to come, among those that have had time to join. */
  stalest(now: number): Instance | undefined {
    const [ordinary, awaited] = [this.#ordinary, this.#awaited].map((group) => {
      for (const instance of group.keys()) {
        if (!instance.isInUse) return now - instance.lastUsedAt >= JOIN_MS ? instance : undefined;
      }
      return undefined;
    });
    if (!ordinary || !awaited) return ordinary ?? awaited;
    return awaited.lastUsedAt + HEAD_START_MS < ordinary.lastUsedAt ? awaited : ordinary;
  }
}
