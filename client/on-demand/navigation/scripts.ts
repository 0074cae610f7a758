// Runs the scripts of a fetched page that this document has not run.
import { CLIENT_PATH } from "../../../packages/protocol/frames.ts";
import { trusted } from "../../core.ts";
import { baseOf, resolve } from "./base.ts";
import { shownUrl } from "./history.ts";
import { asIfLoading, whenLoaded } from "./loading.ts";
import { hasOtherNonce } from "./nonce.ts";

const CODE_TYPE = /^\s*(module|importmap|(text|application)\/(x-)?(java|ecma|j|live)script(1\.\d)?)?\s*$/i;
/** Bundlers read `currentScript` too, but only to learn their own URL. */
const USES_PLACE = /document\.write|currentScript(?!\s*(&&|\??\.(src|tagName)))/;

export const isCode = (script: Element) =>
  CODE_TYPE.test(script.getAttribute("type") ?? "") && !script.matches("[nomodule]:not([type=module i])");
const isModule = (script: Element) => /module/i.test(script.getAttribute("type") ?? "");
const scriptsOf = (page: Document) => [...page.querySelectorAll("script")].filter(isCode);

function identify(script: Element, base: URL): string {
  const source = script.getAttribute("src") ?? script.getAttribute("href");
  return source === null ? (script.textContent ?? "") : resolve(source, base);
}

/** A script cannot be unloaded, and runs once however many pages name it. */
const hasRun = new Set(scriptsOf(document).map((script) => identify(script, baseOf(document, shownUrl()))));

export const newScripts = (fresh: Document, base: URL) =>
  scriptsOf(fresh).filter((script) => !hasRun.has(identify(script, base)));

const placeUsers = new Map<string, boolean>();

/** Whether a script may write where it stands, which it then has to do on every page. */
async function usesPlace(script: HTMLScriptElement, base: URL): Promise<boolean> {
  const name = identify(script, base);
  if (!script.closest("body") || isModule(script) || name.includes(CLIENT_PATH)) return false;
  if (!script.hasAttribute("src")) return USES_PLACE.test(name);
  // Its text cannot be read. An embed stands amid the content, and a library before or after it all.
  if (new URL(name).origin !== location.origin) {
    return (
      script.matches(":not(body)>script") || (script.matches(":not(script)~*") && script.matches(":has(~:not(script))"))
    );
  }
  if (!placeUsers.has(name)) {
    const response = await fetch(name, { cache: "force-cache" });
    placeUsers.set(name, USES_PLACE.test(await response.text()));
  }
  return placeUsers.get(name) as boolean;
}

/**
 * False for a new script that is inline, has the nonce of another load or is another client. Also for one that has to run again, since
 * its top-level names are taken in this window.
 */
export async function canRunScripts(fresh: Document, base: URL): Promise<boolean> {
  const added = newScripts(fresh, base);
  const isLoadable = (script: Element) =>
    script.matches("[src]:not(svg *)") && !hasOtherNonce(script) && !identify(script, base).includes(CLIENT_PATH);
  if (!added.every(isLoadable)) return false;
  const known = scriptsOf(fresh).filter((script) => !added.includes(script));
  return !(await Promise.all(known.map((script) => usesPlace(script, base)))).includes(true);
}

/** Gives what runs the new scripts, each in the place of its inert original, once that is in the document. */
export function prepareScripts(fresh: Document, base: URL): () => Promise<void> {
  const isDeferred = (script: HTMLScriptElement) => script.defer || isModule(script);
  const pending = newScripts(fresh, base)
    .sort((a, b) => Number(isDeferred(a)) - Number(isDeferred(b)))
    .map((original) => {
      const script = document.createElement("script");
      // Added scripts would otherwise run in whatever order they arrive.
      script.async = false;
      for (const { name, value } of original.attributes) {
        script.setAttribute(name, name === "src" ? trusted(value, "ScriptURL") : value);
      }
      return { original, script, name: identify(original, base) };
    });

  return async () => {
    const present = pending.filter(({ original }) => original.isConnected);
    if (present.length === 0) return;
    const runs = present.map(({ original, script, name }) => {
      hasRun.add(name);
      original.replaceWith(script);
      return { isAsync: script.async, done: whenLoaded(script) };
    });
    const all = (list: typeof runs) => Promise.all(list.map(({ done }) => done));
    await asIfLoading(all(runs.filter(({ isAsync }) => !isAsync)), all(runs));
  };
}
