import { existsSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { type App, createApp, type Internals, importSource, internals } from "../../server/internal.ts";
import { adoptBuild, readManifest } from "./built.ts";
import { loadEnv } from "./env-file.ts";
import { UsageError } from "./explain.ts";

const APP_FILES = ["app.ts", "app.mts", "app.js", "app.mjs"];
const FOLDERS = { pagesDir: "pages", apiDir: "api", publicDir: "public" };

export interface Address {
  readonly port: number;
  readonly host: string;
}

const holdsApp = (folder: string) =>
  [...APP_FILES, ...Object.values(FOLDERS)].some((name) => existsSync(join(folder, name)));

/** Moves into the app's folder, since its relative paths start there, and reads its .env. It may be a build. */
export function enter(folder: string): void {
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) {
    throw new UsageError(`There is no folder ${resolve(folder)}.`);
  }
  process.chdir(folder);
  loadEnv(".env");
  const manifest = readManifest(".");
  if (manifest) {
    // A build that has been shipped has no source beside it.
    const source = holdsApp(manifest.source) ? resolve(manifest.source) : undefined;
    if (source) loadEnv(join(source, ".env"));
    adoptBuild(manifest, source);
  }
  if (holdsApp(".")) return;
  throw new UsageError(`${process.cwd()} has no app.ts and no pages folder. Make an app with: wirebind new DIR`);
}

export async function loadApp(): Promise<{ app: App } & Internals> {
  const file = APP_FILES.find((name) => existsSync(name));
  const folders = Object.fromEntries(Object.entries(FOLDERS).filter(([, name]) => existsSync(name)));
  const app = (file ? (await importSource(resolve(file))).default : createApp(folders)) as App;
  const inside = internals.get(app);
  if (!inside) throw new UsageError(`${file} must end with: export default createApp({ ... })`);
  return { app, ...inside };
}
