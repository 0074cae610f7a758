import { createHash } from "node:crypto";

export const ASSETS_PATH = "/_wb/assets/";

/** What an assets folder compiles to. */
export interface Bundle {
  /** By the name that `asset` takes, the name of its file. */
  readonly names: ReadonlyMap<string, string>;
  /** Also holds chunks, source maps, and the fonts and images of npm packages. */
  readonly files: ReadonlyMap<string, Uint8Array>;
  /** The full paths of the sources. Empty for a bundle that was built earlier. */
  readonly sources: ReadonlySet<string>;
}

/** A file's name covers all that it imports, so the names are enough. */
export function markOf({ names }: Bundle): string {
  const text = JSON.stringify([...names].sort());
  return createHash("sha256").update(text).digest("hex").slice(0, 8);
}
