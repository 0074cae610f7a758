import { realpathSync, statSync } from "node:fs";

/** The real path of a folder that an option names. */
export function resolveFolder(option: string, folder: string | URL): string {
  if (statSync(folder, { throwIfNoEntry: false })?.isDirectory()) return realpathSync(folder);
  throw new Error(`${option}: there is no folder "${folder}". A relative path starts from ${process.cwd()}.`);
}
