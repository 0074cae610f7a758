// wb-link and dom.navigate: another page, or another query of this one, without a full load.
import { SET_QUERY } from "../../packages/protocol/frames.ts";
import { callAndWait, flushWaiting, pace, readPageData } from "../core.ts";
import { arrive, type Scroll } from "./navigation/arrive.ts";
import { canSwap, preloadStyles, swap } from "./navigation/swap.ts";

type Move = "push" | "replace" | "pop";

/** The path and query that the document shows. After Back, `location` is ahead of it. */
let shown = new URL(location.href);
let entry: string | undefined = history.state?.wirebind;
let underWay: AbortController | undefined;
/** The field whose typing made the current history entry. More typing in it replaces that entry. */
let typingIn: EventTarget | null | undefined;
const scrolls = new Map<string | undefined, Scroll>();

const isSameDocument = (url: URL) => url.pathname === shown.pathname && url.search === shown.search;

function record(url: URL | string, move: Move): void {
  if (move !== "pop") {
    // The entry that is left must be marked too, for Back to be handled after a reload.
    entry ??= `${Math.random()}`;
    history.replaceState({ ...history.state, wirebind: entry, scroll: [scrollX, scrollY] }, "");
    scrolls.set(entry, [scrollX, scrollY]);
    history[`${move}State`]({ wirebind: `${Math.random()}` }, "", url);
  }
  entry = history.state?.wirebind;
  shown = new URL(location.href);
}

export function navigate(url: string, replace?: boolean): void {
  const target = new URL(url, document.baseURI);
  const isFragment = isSameDocument(target) && target.hash;
  if (target.origin !== location.origin || isFragment) location[replace ? "replace" : "assign"](target);
  else go(target, replace || target.href === location.href ? "replace" : "push");
}

async function go(url: URL, move: Move, controls?: Element[]): Promise<void> {
  underWay?.abort();
  typingIn = undefined;
  const scroll = move === "pop" ? (scrolls.get(history.state?.wirebind) ?? history.state?.scroll ?? [0, 0]) : undefined;
  if (url.pathname === shown.pathname && readPageData(document)?.takesQuery) {
    record(url, move);
    // A failure has been reported.
    await callAndWait(SET_QUERY, { value: url.search.slice(1) }, { controls }).catch(() => {});
    if (scroll && location.href === url.href) scrollTo({ left: scroll[0], top: scroll[1], behavior: "instant" });
    return;
  }

  const controller = new AbortController();
  underWay = controller;
  document.documentElement.ariaBusy = "true";
  try {
    flushWaiting();
    const response = await fetch(url, {
      signal: controller.signal,
      headers: { accept: "text/html" },
      cache: "no-store",
      mode: "same-origin",
    });
    if (!response.ok || !response.headers.get("content-type")?.startsWith("text/html")) throw new Error();
    const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
    const data = readPageData(fresh);
    if (!data || !canSwap(fresh)) throw new Error();
    await preloadStyles(fresh, response.url);
    controller.signal.throwIfAborted();
    record(response.url + url.hash, move === "pop" && response.redirected ? "replace" : move);
    swap(fresh, data);
    arrive(scroll);
  } catch {
    if (controller.signal.aborted) return;
    // Lets go of a download that the fetch has started.
    controller.abort();
    if (move === "pop") location.reload();
    else location[move === "push" ? "assign" : "replace"](url);
  } finally {
    if (underWay === controller) document.documentElement.ariaBusy = null;
  }
}

// On the window and not capturing, so that the page's own listeners can cancel first.
addEventListener("click", (event) => {
  const link = (event.target as Element).closest?.<HTMLAnchorElement>("a[wb-link][href]");
  const isModified = event.button !== 0 || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey;
  if (
    !link ||
    isModified ||
    event.defaultPrevented ||
    link.matches('[download],[target]:not([target=_self],[target=""])')
  )
    return;
  if (link.origin !== location.origin || (isSameDocument(new URL(link.href)) && link.href.includes("#"))) return;
  event.preventDefault();
  navigate(link.href);
});

function followForm(event: Event): void {
  const target = event.target as HTMLInputElement;
  const form = event.type === "submit" ? (event.target as HTMLFormElement) : target.form;
  const setting = (name: string) => form?.getAttribute(name) ?? "";
  if (!form?.hasAttribute("wb-link") || event.defaultPrevented || !/^(get)?$/i.test(setting("method"))) return;
  const url = new URL(setting("action"), document.baseURI);
  const isLive = url.pathname === shown.pathname && readPageData(document)?.takesQuery;
  if (url.origin !== location.origin || (event.type === "input" && !isLive)) return;
  event.preventDefault();

  const send = () => {
    const fields = [...new FormData(form, (event as SubmitEvent).submitter)];
    // Empty filters are left out, which keeps the URL short.
    url.search = `${new URLSearchParams(fields.filter(([, value]) => typeof value === "string" && (value || !isLive)) as string[][])}`;
    const isText = event instanceof InputEvent;
    go(url, url.href === location.href || (isText && typingIn === target) ? "replace" : "push", [
      ...form.querySelectorAll("[name]"),
    ]);
    if (isText) typingIn = target;
  };
  if (event.type === "submit") flushWaiting();
  if (event.type === "submit" || !pace(form, "link", [target], send)) send();
}
addEventListener("submit", followForm);
addEventListener("input", followForm);

addEventListener("popstate", ({ state }) => {
  const url = new URL(location.href);
  scrolls.set(entry, [scrollX, scrollY]);
  if (isSameDocument(url)) {
    underWay?.abort();
    record(url, "pop");
  }
  // htmx restores the entries that it made.
  else if (state?.wirebind || !state) go(url, "pop", [...document.querySelectorAll("form[wb-link] [name]")]);
});
