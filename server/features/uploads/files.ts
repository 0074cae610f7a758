import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Cell } from "../../core/instance/cell.ts";
import type { Instance } from "../../core/instance/instance.ts";
import type { Part } from "../../core/instance/parts.ts";
import { Refusal } from "../../platform/errors.ts";
import { newId } from "../../platform/id.ts";
import { Disk } from "./disk.ts";

/** A finished upload, as a method gets it in `req.files`. */
export interface UploadedFile {
  /** The name of the input that it came from. */
  readonly field: string;
  /** What the browser called it, without any folders. Show it as text; never use it as a path. */
  readonly name: string;
  /** What the browser says it is. */
  readonly type: string;
  readonly size: number;
  /** A temporary file, removed when the instance ends. Move or copy it to keep it. */
  readonly path: string;
}

/** Bounds the disk that one page can fill, with each method's own limit on size. The oldest go first. */
const MAX_KEPT = 100;

/** The temporary files of one page instance. */
export class Files implements Part {
  readonly pins = true;
  /** Requests that are being received. */
  receiving = 0;
  readonly #files = new Map<string, { method: string; file: UploadedFile }>();
  #folder: Promise<string> | undefined;
  readonly #instance: Instance;
  readonly #disk: Disk;

  constructor({ instance }: Cell) {
    this.#instance = instance;
    this.#disk = instance.runtime.service(Disk);
  }

  /** Throws if the process has no room for so many more bytes. */
  reserve(bytes: number): void {
    this.#disk.take(this.#instance, bytes);
  }

  unreserve(bytes: number): void {
    this.#disk.giveBack(this.#instance, bytes);
  }

  get isEmpty(): boolean {
    return this.receiving === 0 && this.#files.size === 0;
  }

  async newPath(): Promise<string> {
    this.#folder ??= mkdtemp(join(tmpdir(), "wirebind-upload-"));
    return join(await this.#folder, newId());
  }

  /** Returns the ids by which a call names them. */
  add(method: string, files: readonly UploadedFile[]): string[] {
    for (const [id, { file }] of this.#files) {
      if (this.#files.size + files.length <= MAX_KEPT) break;
      this.#files.delete(id);
      this.unreserve(file.size);
      discard(file.path);
    }
    return files.map((file) => {
      const id = newId();
      this.#files.set(id, { method, file });
      return id;
    });
  }

  get(method: string, id: unknown): UploadedFile {
    const entry = this.#files.get(id as string);
    if (entry?.method !== method) {
      throw new Refusal("upload_gone", "An uploaded file is no longer here. Choose it again.");
    }
    return entry.file;
  }

  async cleanUp(): Promise<void> {
    this.#files.clear();
    this.#disk.giveBack(this.#instance);
    await this.#folder?.then(discard, () => {});
  }
}

export function discard(path: string): Promise<void> {
  return rm(path, { recursive: true, force: true, maxRetries: 3 }).catch(() => {});
}
