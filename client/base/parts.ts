// Loads the parts of the client that a page may do without.
import type { PartName } from "../../packages/protocol/parts.ts";
import { withoutCredentials } from "./credentials.ts";
import { report } from "./report.ts";

/**
 * The code that uses a part adds to this what it needs of it, and the part puts itself into `parts` as it loads.
 * So neither imports the other.
 */
export interface Parts {
  "long-list": true;
}

/** The build puts the version in. */
export const VERSION = "WIREBIND_CLIENT_VERSION";
/** After this the page goes on without the part, which still counts if it comes later. */
const PATIENCE_MS = 10_000;

// Loaded as a module, the script has to look for its own tag.
export const scriptUrl = withoutCredentials(
  ((document.currentScript ?? document.querySelector('script[src*="/_wb/client.js"]')) as HTMLScriptElement).src,
).href;

export const parts: Partial<Parts> = {};
const loading = new Map<unknown, Promise<unknown>>();
/** Browsers remember a failed import by its URL, so each new try needs another. */
const failures = new Map<PartName, number>();
const overdue = new Set<PartName>();

/** Never rejects. No frame waits for it. */
export async function importPart(name: PartName): Promise<void> {
  const tries = failures.get(name) ?? 0;
  await import(new URL(`${name}.js?v=${VERSION}#${tries}`, scriptUrl).href).catch(() => failures.set(name, tries + 1));
  overdue.delete(name);
}

/** Resolves to the part, or to undefined if it could not be loaded. The next call then tries again. */
export async function load<Name extends PartName>(name: Name): Promise<Parts[Name] | undefined> {
  if (!parts[name] && !loading.has(name) && !overdue.has(name)) holdFrames(importInTime(name), name);
  await loading.get(name);
  return parts[name];
}

async function importInTime(name: PartName): Promise<void> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  await new Promise((resolve) => {
    timer = setTimeout(() => resolve(overdue.add(name)), PATIENCE_MS);
    importPart(name).then(resolve);
  });
  clearTimeout(timer);
  if (!parts[name]) report({ code: "load_failed", message: `Could not load /_wb/${name}.js` });
}

/** `work` must not reject. */
export function holdFrames(work: Promise<unknown>, name: unknown = work): void {
  loading.set(
    name,
    work.then(() => loading.delete(name)),
  );
}

/** A promise while some part is on its way, or frames are held for another reason. */
export function whileLoading(): Promise<unknown> | undefined {
  return [...loading.values()][0];
}
