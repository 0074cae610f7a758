import type { BackendHost, KeptInstance } from "../../server/internal.ts";

export const DEFAULT_UNJOINED_BYTES = 64 * 2 ** 20;
/** More than one for each save, so that the total comes down again after a burst. */
const MAX_SHED_AT_ONCE = 8;

/** Keeps what this process has stored for pages that were loaded and never used within a total. */
export class UnjoinedTotal {
  readonly #host: BackendHost;
  readonly #maxBytes: number;
  readonly #sizes = new Map<KeptInstance, number>();
  #bytes = 0;

  constructor(host: BackendHost, maxBytes: number) {
    this.#host = host;
    this.#maxBytes = maxBytes;
  }

  /** Goes with each write. A patch adds to what is stored, and a whole record replaces it. */
  note(instance: KeptInstance, text: string, isPatch: boolean): void {
    const kept = isPatch ? (this.#sizes.get(instance) ?? 0) : 0;
    this.delete(instance);
    if (!instance.isUnused) return;
    const bytes = kept + Buffer.byteLength(text);
    this.#sizes.set(instance, bytes);
    this.#bytes += bytes;
    for (let count = 0; count < MAX_SHED_AT_ONCE && this.#bytes > this.#maxBytes; count++) {
      this.#host.shedUnused("maxUnjoinedBytes");
    }
  }

  delete(instance: KeptInstance): void {
    this.#bytes -= this.#sizes.get(instance) ?? 0;
    this.#sizes.delete(instance);
  }
}
