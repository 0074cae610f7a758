// Turns this head into another page's. What the two share stays, so that stylesheets are not loaded again.
import { baseOf, resolve } from "./base.ts";
import { shownUrl } from "./history.ts";
import { whenLoaded } from "./loading.ts";
import { hasOtherNonce } from "./nonce.ts";
import { isCode } from "./scripts.ts";

const SHEET = "link[rel~=stylesheet][href]";
/** The stylesheets that are fetched, and so fire `load` or `error`. */
export const LOADING_SHEET = `${SHEET}:not([href=""],[disabled],[type]:not([type=""],[type="text/css" i]))`;
const RELATIVE_URL = /(url\(\s*["']?|@import\s*["'])(?![\s"'/#]|[a-z]+:)/i;

const isStyle = (element: Element) => element.matches(`${SHEET},style`);
const isBefore = (a: Node, b: Node) => !!(a.compareDocumentPosition(b) & Node.DOCUMENT_POSITION_FOLLOWING);

/** Includes where its URLs lead, since a relative one means another file on another page. */
function nameOf(element: Element, base: URL): string {
  if (element.matches("link,script")) {
    const read = ({ name, value }: Attr) => `${name}=${/^(href|src)$/.test(name) ? resolve(value, base) : value}`;
    const attributes = [...element.attributes].filter(({ name }) => name !== "nonce");
    return `${attributes.map(read).sort()} ${element.textContent}`;
  }
  const isRelative = element.matches("style") && RELATIVE_URL.test(element.textContent ?? "");
  return element.outerHTML + (isRelative ? new URL(".", base) : "");
}

/** What a script added before this part ran can only be guessed at. Later ones never get into `served`. */
const isFromScript = (element: Element) =>
  element instanceof HTMLScriptElement
    ? element.src && isCode(element) && element.async && !element.hasAttribute("async")
    : element.matches("style") && /^$|^\s*\.htmx-indicator\{opacity:0/.test(element.textContent ?? "");

const served = new Map(
  [...document.head.children]
    .filter((element) => !element.matches("[wb-ignore]") && !isFromScript(element))
    .map((element) => [element, nameOf(element, baseOf(document, shownUrl()))]),
);

export const isLoadedSheet = (element: Element, base: URL) =>
  element.matches(SHEET) && [...served.values()].includes(nameOf(element, base));

/** Has a stylesheet load without applying. Gives what applies it. */
function holdBack(link: Element, base: URL): () => void {
  const [href, media] = [link.getAttribute("href") ?? "", link.getAttribute("media")];
  const url = resolve(href, base);
  // The address is still that of the old page.
  if (url !== resolve(href, document.baseURI)) link.setAttribute("href", url);
  link.setAttribute("media", "not all");
  return () => (media === null ? link.removeAttribute("media") : link.setAttribute("media", media));
}

/** A link that is put in again is fetched again. */
function place(element: Element, next: Node | null): void {
  const isInPlace =
    element.matches("head>link") && element.ownerDocument === document && (!next || isBefore(element, next));
  if (!isInPlace) document.head.insertBefore(element, next);
}

/** Loads the new page's stylesheets without applying them, so that it never shows unstyled. Gives what completes the swap. */
export async function prepareHead(fresh: HTMLHeadElement, base: URL, signal: AbortSignal): Promise<() => void> {
  // Scripts change titles, and htmx replaces them.
  const unused = new Map([...served].filter(([element]) => element.isConnected && !element.matches("title")));
  // What scripts have added stays behind the page's own elements.
  const end = [...document.head.children].findLast((element) => unused.has(element))?.nextSibling ?? null;
  const waiting = new Map<Element, () => void>();
  const loads: Promise<unknown>[] = [];
  const wanted: [element: Element, name: string][] = [];
  signal.addEventListener("abort", () => {
    for (const link of waiting.keys()) link.remove();
  });

  // From the end, so that each goes in ahead of the one after it: order decides the cascade, and a move would reload.
  let nextSheet: Element | undefined;
  const isInOrder = (element: Element) => !nextSheet || !isStyle(element) || isBefore(element, nextSheet);
  for (const source of [...fresh.children].reverse()) {
    const name = nameOf(source, base);
    const isShareable = !source.matches("base");
    const shared = isShareable
      ? [...unused].findLast(([old, other]) => other === name && isInOrder(old))?.[0]
      : undefined;
    if (!shared && hasOtherNonce(source) && isStyle(source)) throw new Error("The nonce is of another load.");
    const element = shared ?? source;
    unused.delete(element);
    wanted.push([element, name]);
    // One with `onload` switches itself on, as a way not to hold the page up.
    if (!shared && element.matches(`${LOADING_SHEET}:not([onload])`)) {
      waiting.set(element, holdBack(element, base));
      loads.push(whenLoaded(element));
      document.head.insertBefore(element, nextSheet ?? end);
    }
    if (isStyle(element) && element.ownerDocument === document) nextSheet = element;
  }
  await Promise.all(loads);

  return () => {
    for (const element of [...unused.keys(), ...document.head.querySelectorAll("title")]) element.remove();
    for (const apply of waiting.values()) apply();
    waiting.clear();
    served.clear();
    // First, since the URLs of the rest depend on it.
    document.head.prepend(...fresh.querySelectorAll("base"));
    let next: Node | null = end?.parentNode === document.head ? end : null;
    for (const [element, name] of wanted) {
      if (element.parentNode !== document.head || !isStyle(element)) place(element, next);
      next = element;
      served.set(element, name);
    }
  };
}
