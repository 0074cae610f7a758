// Loads the parts of the client that a page may do without.
import { report } from "./report.ts";

/**
 * The code that uses a part adds to this what it needs of it, and the part puts itself into `parts` as it loads.
 * So neither imports the other.
 */
// biome-ignore lint/suspicious/noEmptyInterface: other files add the members
export interface Parts {}

/** The build puts the version in. */
export const VERSION = "WIREBIND_CLIENT_VERSION";

// Loaded as a module, the script has to look for its own tag.
export const scriptUrl = (
  (document.currentScript ?? document.querySelector('script[src*="/_wb/client.js"]')) as HTMLScriptElement
).src;

export const parts: Partial<Parts> = {};
const loading = new Map<unknown, Promise<unknown>>();
let failures = 0;

/** Resolves to whether it failed, which browsers remember by the URL. No frame waits for it. */
export const importPart = (name: keyof Parts) =>
  import(new URL(`${name}.js?v=${VERSION}#${failures}`, scriptUrl).href).then(
    () => 0,
    () => ++failures,
  );

/** Resolves to the part, or to undefined if it could not be loaded. The next call then tries again. */
export async function load<Name extends keyof Parts>(name: Name): Promise<Parts[Name] | undefined> {
  if (!parts[name] && !loading.has(name)) {
    const tell = (failed: number) =>
      failed && report({ code: "load_failed", message: `Could not load /_wb/${name}.js` });
    holdFrames(importPart(name).then(tell), name);
  }
  await loading.get(name);
  return parts[name];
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
