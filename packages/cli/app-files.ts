// Which of an app's files go into a build, and whether they have changed since.
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import { join } from "node:path";

/** The folder that marks a build, and holds what has no place among the app's own files. */
export const OWN = "_wirebind";

export type Stamp = readonly [size: number, modifiedMs: number, hash: string];

const LEFT_OUT = /^(\.(?!well-known$)|node_modules$)|\.env$|\.(test|spec)\.[cm]?[jt]sx?$/;

/** Paths with "/" between their parts. Links are followed, and other builds are passed over. */
export function listFiles(root: string, leftOut = LEFT_OUT, folder = "", above: readonly string[] = []): string[] {
  const real = realpathSync(join(root, folder));
  if (above.includes(real) || (folder && existsSync(join(real, OWN)))) return [];
  return readdirSync(real)
    .filter((name) => !leftOut.test(name))
    .flatMap((name) => {
      const found = statSync(join(real, name), { throwIfNoEntry: false });
      if (found?.isDirectory()) return listFiles(root, leftOut, `${folder}${name}/`, [...above, real]);
      return found?.isFile() ? [folder + name] : [];
    });
}

const hashOf = (path: string) => createHash("sha256").update(readFileSync(path)).digest("base64url").slice(0, 16);

export function stampOf(path: string): Stamp {
  const { size, mtimeMs } = statSync(path);
  return [size, mtimeMs, hashOf(path)];
}

/** Reads the file only if its time has changed, as it does in a copy or a checkout. */
export function isUnchanged(path: string, stamp: Stamp | undefined): boolean {
  const found = statSync(path, { throwIfNoEntry: false });
  return !!found && found.size === stamp?.[0] && (found.mtimeMs === stamp[1] || hashOf(path) === stamp[2]);
}

export const nameSome = (files: readonly string[]) =>
  files.slice(0, 3).join(", ") + (files.length > 3 ? ` and ${files.length - 3} more` : "");
