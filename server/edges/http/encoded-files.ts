// The compressed forms of public files. Each version of a file is compressed once.
import { readFile } from "node:fs/promises";
import { type Encoding, encode } from "./encodings.ts";

/** A larger file is sent as it is, from the disk. */
export const MAX_FILE_BYTES = 8 * 2 ** 20;
/** Counted before compression. */
const MAX_KEPT_BYTES = 128 * 2 ** 20;

export class EncodedFiles {
  /** The one that was used longest ago is first. */
  readonly #kept = new Map<string, { etag: string; size: number; bytes: Promise<Uint8Array> }>();
  #size = 0;

  /** Undefined if the file could not be read. */
  get(path: string, etag: string, size: number, encoding: Encoding): Promise<Uint8Array | undefined> {
    const key = `${encoding} ${path}`;
    const known = this.#kept.get(key);
    this.#forget(key);
    const bytes = known?.etag === etag ? known.bytes : readFile(path).then((read) => encode(read, encoding, "kept"));
    this.#kept.set(key, { etag, size, bytes });
    this.#size += size;
    for (const oldest of this.#kept.keys()) {
      if (this.#size <= MAX_KEPT_BYTES) break;
      this.#forget(oldest);
    }
    return bytes.catch(() => void this.#forget(key));
  }

  #forget(key: string): void {
    this.#size -= this.#kept.get(key)?.size ?? 0;
    this.#kept.delete(key);
  }
}
