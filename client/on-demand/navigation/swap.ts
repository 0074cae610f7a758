// Puts a fetched page in place of this one.
import { CLIENT_PATH, type PageData } from "../../../packages/protocol/frames.ts";
import { startSession } from "../../core.ts";

const STYLES = "link[rel~=stylesheet],style";
const isCode = ({ type }: HTMLScriptElement) => /^(module|importmap|(text|application)\/javascript)?$/i.test(type);
const scriptsOf = (from: Document) => [...from.scripts].filter(isCode);
const identify = (script: HTMLScriptElement) => script.getAttribute("src") ?? script.text;

/** A script cannot be unloaded, and runs once however many pages name it. */
const hasRun = new Set(scriptsOf(document).map(identify));
const ahead = new WeakMap<Element, HTMLLinkElement>();
/** A preloaded stylesheet as its page wrote it. */
const written = new WeakMap<Element, string>();

/** False when only a full load would give the page what it expects: it has a new inline script, or another client. */
export function canSwap(fresh: Document): boolean {
  const isLoadable = (script: HTMLScriptElement) =>
    script.hasAttribute("src") && !identify(script).includes(CLIENT_PATH);
  return scriptsOf(fresh).every((script) => hasRun.has(identify(script)) || isLoadable(script));
}

/** Fetches the new page's stylesheets ahead, without applying them, so that it never shows unstyled. */
export function preloadStyles(fresh: Document, url: string): Promise<unknown> {
  const present = [...document.querySelectorAll(STYLES)].map((style) => style.outerHTML);
  const needed = [...fresh.querySelectorAll("link[rel~=stylesheet]")].filter(
    (link) => !present.includes(link.outerHTML),
  );
  return Promise.all(
    needed.map((link) => {
      const copy = document.importNode(link) as HTMLLinkElement;
      Object.assign(copy, { media: "not all", href: new URL(link.getAttribute("href") ?? "", url).href });
      ahead.set(link, copy);
      document.head.append(copy);
      return new Promise((resolve) => Object.assign(copy, { onload: resolve, onerror: resolve }));
    }),
  );
}

export function swap(fresh: Document, data: PageData): void {
  const scripts = scriptsOf(fresh).filter((script) => !hasRun.has(identify(script)));
  for (const script of scriptsOf(fresh)) script.remove();
  // DOMParser runs with scripting off, and so has made real elements of these.
  for (const fallback of fresh.querySelectorAll("noscript")) fallback.remove();
  swapHead(fresh.head);
  for (const name of ["lang", "dir"] as const) {
    const value = fresh.documentElement.getAttribute(name);
    if (value === null) document.documentElement.removeAttribute(name);
    else document.documentElement.setAttribute(name, value);
  }
  startSession(data, [], () => document.body.replaceWith(fresh.body));

  for (const source of scripts) {
    hasRun.add(identify(source));
    const script = document.createElement("script");
    for (const { name, value } of source.attributes) script.setAttribute(name, value);
    // Added scripts would otherwise run in whatever order they arrive.
    script.async = false;
    document.head.append(script);
  }
}

/** What the two heads share stays, so stylesheets are not loaded again. So does what scripts have added. */
const served = new WeakSet<Element>(document.head.children);

function swapHead(fresh: HTMLHeadElement): void {
  const old = [...document.head.children].filter((element) => served.has(element) && element.localName !== "script");
  for (const wanted of [...fresh.children]) {
    const at = old.findIndex((element) => (written.get(element) ?? element.outerHTML) === wanted.outerHTML);
    const link = ahead.get(wanted);
    if (at >= 0) {
      old.splice(at, 1);
      link?.remove();
      continue;
    }
    if (link) {
      link.media = wanted.getAttribute("media") ?? "";
      written.set(link, wanted.outerHTML);
    } else document.head.append(wanted);
    served.add(link ?? wanted);
  }
  for (const element of old) element.remove();
}
