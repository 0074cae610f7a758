// Puts a fetched page in place of this one.
import { CLIENT_PATH, type PageData } from "../../../packages/protocol/frames.ts";
import { startSession } from "../../core.ts";
import { noteRendered } from "./filters.ts";
import { prepareHead } from "./head.ts";
import { shownUrl } from "./history.ts";

const isCode = ({ type }: HTMLScriptElement) => /^(module|importmap|(text|application)\/javascript)?$/i.test(type);
const scriptsOf = (from: Document) => [...from.querySelectorAll("script")].filter(isCode);

function identify(script: HTMLScriptElement, base: string | URL): string {
  const source = script.getAttribute("src");
  return source === null ? (script.textContent ?? "") : new URL(source, base).href;
}

/** A script cannot be unloaded, and runs once however many pages name it. */
const hasRun = new Set(scriptsOf(document).map((script) => identify(script, shownUrl())));
const newScripts = (fresh: Document, url: string) =>
  scriptsOf(fresh).filter((script) => !hasRun.has(identify(script, url)));

export function parsePage(text: string): Document {
  const fresh = new DOMParser().parseFromString(text, "text/html");
  // DOMParser runs with scripting off, and so has made real elements of what is in these.
  for (const fallback of fresh.querySelectorAll("noscript")) fallback.remove();
  return fresh;
}

/**
 * False when only a full load would give the page what it expects: it has a new inline script, another client, or a
 * nonce, which this document's policy does not know.
 */
export function canSwap(fresh: Document, url: string): boolean {
  const isLoadable = (script: HTMLScriptElement) =>
    script.matches("[src]:not([nonce])") && !identify(script, url).includes(CLIENT_PATH);
  return newScripts(fresh, url).every(isLoadable) && !fresh.querySelector("style[nonce]");
}

/** `onLeave` runs when nothing can stop the swap any more. */
export async function swap(fresh: Document, data: PageData, url: string, signal: AbortSignal, onLeave: () => void) {
  const swapHead = await prepareHead(fresh.head, url, signal);
  signal.throwIfAborted();
  onLeave();
  const scripts = newScripts(fresh, url);
  for (const script of scriptsOf(fresh)) script.remove();
  swapHead();
  for (const name of ["lang", "dir"]) {
    const value = fresh.documentElement.getAttribute(name);
    if (value === null) document.documentElement.removeAttribute(name);
    else document.documentElement.setAttribute(name, value);
  }
  // The answer to an htmx 2 request that is still out could redirect the new page, or swap into it.
  document.body.addEventListener("htmx:beforeOnLoad", (event) => event.preventDefault());
  startSession(data, [], () => document.body.replaceWith(fresh.body));
  noteRendered();

  for (const source of scripts) {
    hasRun.add(identify(source, url));
    const script = document.createElement("script");
    for (const { name, value } of source.attributes) script.setAttribute(name, value);
    // Added scripts would otherwise run in whatever order they arrive.
    script.async = false;
    document.head.append(script);
  }
}

// The same for htmx 4, which turns to the document when the element has left it.
document.addEventListener("htmx:before:response", (event) => {
  const source = (event as CustomEvent<{ ctx?: { sourceElement?: Element } }>).detail?.ctx?.sourceElement;
  if (source?.closest("body")?.isConnected === false) event.preventDefault();
});
