// Loads the parts of the client that a page may do without.
import { report } from "./report.ts";

interface Parts {
  morph: typeof import("./on-demand/morph.ts");
  explain: typeof import("./on-demand/explain.ts");
  hooks: typeof import("./on-demand/hooks.ts");
  lists: typeof import("./on-demand/lists.ts");
  missed: typeof import("./on-demand/missed.ts");
  translation: typeof import("./on-demand/translation.ts");
  pace: typeof import("./on-demand/pace.ts");
  htmx: typeof import("./on-demand/htmx.ts");
  forms: typeof import("./on-demand/forms.ts");
  uploads: typeof import("./on-demand/uploads.ts");
  navigate: typeof import("./on-demand/navigate.ts");
}

/** The build puts the version in. */
export const VERSION = "WIREBIND_CLIENT_VERSION";

// Loaded as a module, the script has to look for its own tag.
export const scriptUrl = (
  (document.currentScript ?? document.querySelector('script[src*="/_wb/client.js"]')) as HTMLScriptElement
).src;

export const parts: Partial<Parts> = {};
const loading = new Map<string, Promise<unknown>>();
let failures = 0;

/** Resolves to the part, or to undefined if it could not be loaded. The next call then tries again. */
export async function load<Name extends keyof Parts>(name: Name): Promise<Parts[Name] | undefined> {
  if (!parts[name] && !loading.has(name)) {
    // Browsers remember a failed import by its URL.
    const url = new URL(`${name}.js?v=${VERSION}#${failures}`, scriptUrl).href;
    const onFailure = () => {
      failures++;
      report({ code: "load_failed", message: `Could not load ${url}` });
    };
    const imported = import(url).then((part) => Object.assign(parts, { [name]: part }), onFailure);
    loading.set(
      name,
      imported.then(() => loading.delete(name)),
    );
  }
  await loading.get(name);
  return parts[name];
}

/** Fetches, ahead of their first use, the parts that serve the attributes which this text names. */
export function preload(text: string): void {
  if (/wb-each/.test(text)) load("lists");
  if (/wb-(debounce|throttle)/.test(text)) load("pace");
}

/** A promise while some part is on its way. */
export function whileLoading(): Promise<unknown> | undefined {
  return loading.values().next().value;
}
