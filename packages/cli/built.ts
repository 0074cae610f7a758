// Runs an app from the folder that `wirebind build` wrote.
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import { imposed, sources } from "../../server/internal.ts";
import { isUnchanged, listFiles, nameSome, OWN, type Stamp } from "./app-files.ts";
import { UsageError } from "./explain.ts";

const require = createRequire(import.meta.url);
export const VERSION: string = require("wirebind/package.json").version;
export const MANIFEST = `${OWN}/build.json`;
export const ASSETS = `${OWN}/assets`;

/** Its paths are relative, so that a build can be moved. */
export interface Manifest {
  readonly wirebind: string;
  readonly source: string;
  /** The app's file, pages, layouts, guards and API routes, each with its compiled module. */
  readonly entries: Readonly<Record<string, string>>;
  readonly read: Readonly<Record<string, Stamp>>;
  readonly written: Readonly<Record<string, Stamp>>;
  /** The written files that are served or run. The others may be data, which the app is free to change. */
  readonly fixed: readonly string[];
}

const incomplete = (folder: string, fault: string) =>
  new UsageError(
    `The build in ${resolve(folder)} is not whole: ${fault}. Copy it again, or delete it and build again.`,
  );

export function readManifest(folder: string): Manifest | undefined {
  if (!existsSync(join(folder, OWN))) return undefined;
  try {
    return JSON.parse(readFileSync(join(folder, MANIFEST), "utf8"));
  } catch {
    throw incomplete(folder, `${MANIFEST} cannot be read`);
  }
}

/** Without module hooks the app finds Wirebind by itself, and two copies would not know each other's pages. */
function checkCopy(): void {
  const own = require.resolve("wirebind");
  try {
    if (createRequire(resolve(MANIFEST)).resolve("wirebind") === own) return;
  } catch {}
  throw new UsageError(
    `${process.cwd()} does not have this copy of Wirebind installed. There, run: npm ci --omit=dev && npx wirebind start`,
  );
}

/** The build is the current folder. */
export function adoptBuild({ wirebind, entries, read, written, fixed }: Manifest, source: string | undefined): void {
  if (wirebind !== VERSION) {
    throw new UsageError(`Wirebind ${wirebind} made this build, and this is ${VERSION}. Run wirebind build again.`);
  }
  const damaged = fixed.filter((file) => !isUnchanged(file, written[file]));
  if (damaged.length > 0) throw incomplete(".", `it lacks, or has another, ${nameSome(damaged)}`);
  checkCopy();
  if (source) {
    const files = new Set([...Object.keys(read), ...listFiles(source)]);
    const changed = [...files].filter((file) => !isUnchanged(join(source, file), read[file]));
    // Not a refusal: a service that restarts between a pull and a build must come up.
    if (changed.length > 0) {
      console.error(`wirebind: This build is stale: ${nameSome(changed)} changed. Run wirebind build again.`);
    }
  }
  process.setSourceMapsEnabled(true);
  imposed.builtAssets = resolve(ASSETS);
  sources.built = new Map(Object.entries(entries).map(([file, module]) => [resolve(file), resolve(module)]));
}
