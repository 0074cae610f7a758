// Turns this head into another page's. What the two share stays, so that stylesheets are not loaded again.
import { shownUrl } from "./history.ts";

const SHEET = "link[rel~=stylesheet][href]";

/** A stylesheet is known by its whole URL, since a relative one means another file on another page. */
function nameOf(element: Element, base: string | URL): string {
  if (!element.matches(SHEET)) return element.outerHTML;
  return `${new URL(element.getAttribute("href") ?? "", base)} ${element.getAttribute("media") ?? ""}`;
}

/** A style that a script added before this part ran can only be guessed at. Later ones never get into `served`. */
const isFromScript = (element: Element) =>
  element.matches("style") && /^$|^\s*\.htmx-indicator\{opacity:0/.test(element.textContent ?? "");

const served = new Map(
  [...document.head.children]
    .filter((element) => !element.matches("script,[wb-ignore]") && !isFromScript(element))
    .map((element) => [element, nameOf(element, shownUrl())]),
);

/** Loads the new page's stylesheets without applying them, so that it never shows unstyled. Gives what completes the swap. */
export async function prepareHead(fresh: HTMLHeadElement, url: string, signal: AbortSignal): Promise<() => void> {
  // Scripts change titles, and htmx replaces them.
  const unused = new Map([...served].filter(([element]) => element.isConnected && !element.matches("title")));
  const waiting = new Map<HTMLLinkElement, string>();
  const loads: Promise<unknown>[] = [];
  const wanted: [element: Element, name: string][] = [];
  signal.addEventListener("abort", () => {
    for (const link of waiting.keys()) link.remove();
  });

  // From the end, so that each goes in ahead of the one after it: order decides the cascade, and a move would reload.
  let nextSheet: Element | null = null;
  for (const source of [...fresh.children].filter((element) => !element.matches("script")).reverse()) {
    const name = nameOf(source, url);
    const shared = [...unused].find(([, other]) => other === name)?.[0];
    const element = shared ?? document.importNode(source, true);
    unused.delete(element);
    wanted.push([element, name]);
    if (!element.matches(SHEET)) {
      if (shared?.matches("style")) nextSheet = shared;
      continue;
    }
    if (!shared) {
      const link = element as HTMLLinkElement;
      waiting.set(link, link.media);
      Object.assign(link, { media: "not all", href: new URL(link.getAttribute("href") ?? "", url).href });
      // A disabled stylesheet is not fetched, and so fires neither event.
      if (!link.disabled) loads.push(new Promise((done) => Object.assign(link, { onload: done, onerror: done })));
      document.head.insertBefore(link, nextSheet);
    }
    nextSheet = element;
  }
  await Promise.all(loads);

  return () => {
    for (const element of [...unused.keys(), ...document.head.querySelectorAll("title")]) element.remove();
    for (const [link, media] of waiting) link.media = media;
    waiting.clear();
    served.clear();
    let next: Element | null = null;
    for (const [element, name] of wanted) {
      if (!element.isConnected) document.head.insertBefore(element, next);
      if (element.matches(`${SHEET},style`)) next = element;
      served.set(element, name);
    }
  };
}
