// Puts a fetched page in place of this one.
import { readPageData, startSession } from "../../core.ts";
import { baseOf } from "./base.ts";
import { canSwap } from "./can-swap.ts";
import type { Fetched } from "./fetch-page.ts";
import { noteRendered } from "./filters.ts";
import { LOADING_SHEET, prepareHead } from "./head.ts";
import { whenLoaded } from "./loading.ts";
import { parsePage, parseWithShadowRoots, SHADOW_TEMPLATE, treesOf } from "./parse-page.ts";
import { prepareRoot } from "./root.ts";
import { prepareScripts } from "./scripts.ts";

/** This script has been loaded already. */
const OWN_PRELOAD = 'link[rel=modulepreload][href*="/_wb/navigate.js"]';

/**
 * Does all that can fail or take time, and leaves the page as it is. Gives the swap itself, which resolves once the new
 * page's scripts and styles have loaded. Gives undefined, or throws, when the page needs a full load.
 */
export async function prepareSwap({ url, page }: Fetched, signal: AbortSignal) {
  if (!page) return undefined;
  const parsed = parsePage(page.text);
  const data = readPageData(parsed);
  const base = baseOf(parsed, url);
  if (!data || !(await canSwap(parsed, data, base, page.headers))) return undefined;
  signal.throwIfAborted();
  const hasShadowRoots = treesOf(parsed).some((tree) => tree.querySelector(SHADOW_TEMPLATE));
  const fresh = hasShadowRoots ? parseWithShadowRoots(page.text) : parsed;
  fresh.querySelector(OWN_PRELOAD)?.remove();
  const runScripts = prepareScripts(fresh, base);
  const swapRoot = prepareRoot(fresh.documentElement, data);
  const swapHead = await prepareHead(fresh.head, base, signal);

  return (isReturn: boolean): Promise<unknown> => {
    const sheets = [...fresh.body.querySelectorAll(LOADING_SHEET)].map(whenLoaded);
    // The answer to an htmx 2 request that is still out could redirect the new page, or swap into it.
    document.body.addEventListener("htmx:beforeOnLoad", (event) => event.preventDefault());
    const swap = () => {
      swapHead();
      swapRoot();
      document.body.replaceWith(fresh.body);
    };
    startSession(data, { swap, isReturn });
    noteRendered();
    return Promise.all([runScripts(), ...sheets]);
  };
}

// The same for htmx 4, which turns to the document when the element has left it.
document.addEventListener("htmx:before:response", (event) => {
  const source = (event as CustomEvent<{ ctx?: { sourceElement?: Element } }>).detail?.ctx?.sourceElement;
  if (source?.closest("body")?.isConnected === false) event.preventDefault();
});
