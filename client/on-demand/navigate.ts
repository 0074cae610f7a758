// wb-link and dom.navigate: another page, or another query of this one, without a full load.

import { SET_QUERY } from "../../packages/protocol/frames.ts";
import {
  callAndWait,
  clearErrors,
  endSession,
  flushWaiting,
  formOf,
  isElement,
  pace,
  parts,
  readPageData,
  reload,
  withoutCredentials,
} from "../core.ts";
import { arrive, isOwnJump, showPlace } from "./navigation/arrive.ts";
import { canLeave } from "./navigation/can-swap.ts";
import { type Fetched, fetchPage, hasTextFragment } from "./navigation/fetch-page.ts";
import { filterControls, queryOf, restoreFilters } from "./navigation/filters.ts";
import {
  isOtherVisit,
  isShown,
  type Move,
  nameEntry,
  noteTraversal,
  record,
  savedScroll,
  shownEntry,
  shownUrl,
} from "./navigation/history.ts";
import { prepareSwap } from "./navigation/swap.ts";

const FOR_THE_BROWSER = "[download],[ping],[referrerpolicy],[rel~=noreferrer]";

let underWay: AbortController | undefined;
/** The change of page that is under way, or was last. */
let latest: Promise<boolean> | undefined;
/** Counts the times that the page was left or Back was pressed. A filter that was waiting to be sent is then void. */
let departures = 0;
/** The field whose typing made the current history entry. More typing in it replaces that entry. */
let typingIn: EventTarget | undefined;

const changesOnlyQuery = (url: URL) =>
  url.pathname === shownUrl().pathname && !hasTextFragment(url) && !!readPageData(document)?.takesQuery;
const isFragment = (url: URL) => isShown(url) && url.href.includes("#");
const opensHere = (target: string | null) =>
  /^(_self)?$/i.test(target ?? document.querySelector("base[target]")?.getAttribute("target") ?? "");

const staysFor = (url: URL) => url.origin === location.origin && (isFragment(url) || changesOnlyQuery(url));

/** For `dom.navigate` and `redirect()`. */
async function navigate(url: string, replace?: boolean, isFresh?: boolean): Promise<boolean> {
  const target = new URL(url, document.baseURI);
  if (target.origin !== location.origin || (isFragment(target) && !isFresh)) {
    location[replace ? "replace" : "assign"](target);
    // Any other scheme is handed to a program, and the page stays.
    return target.origin !== location.origin && target.protocol.startsWith("http");
  }
  go(target, replace ? "replace" : "push", undefined, isFresh);
  // A later navigation takes its place.
  for (let awaited = latest; ; awaited = latest) {
    const isLoading = await awaited;
    if (awaited === latest) return !!isLoading;
  }
}

/** `filters` is the form that the query was read from. */
function go(target: URL, wanted: Move, filters?: HTMLFormElement, isFresh?: boolean): void {
  const url = withoutCredentials(target);
  if (wanted === "pop") departures++;
  // A debounced filter is itself a navigation, and the earlier one.
  flushWaiting();
  underWay?.abort();
  underWay = new AbortController();
  typingIn = undefined;
  latest = undefined;
  const move = wanted === "push" && url.href === location.href ? "replace" : wanted;
  if (changesOnlyQuery(url) && !isFresh) changeQuery(url, move, underWay.signal, filters);
  else latest = changePage(url, move, underWay);
}

async function changeQuery(url: URL, move: Move, signal: AbortSignal, filters?: HTMLFormElement): Promise<void> {
  const scroll = move === "pop" ? savedScroll() : undefined;
  record(url, move);
  if (!filters) restoreFilters(url);
  // They were about what the page showed before. What the user has typed stays.
  for (const form of document.forms) if (form !== filters) clearErrors(form);
  try {
    await callAndWait(SET_QUERY, { value: url.search.slice(1) }, { controls: filterControls(filters) });
    if (!signal.aborted && !filters) showPlace(scroll);
  } catch (error) {
    // It has been reported. A load would take the field from under the user, and a restart renders this URL anyway.
    // But only a load can follow where a guard sends it.
    const { code } = error as { code?: string };
    if (!signal.aborted && (filters ? code === "forbidden" : code !== "page_gone")) reload();
  }
}

/** Resolves to whether it has begun a full load that is to bring a page. */
async function changePage(url: URL, move: Move, controller: AbortController): Promise<boolean> {
  const { signal } = controller;
  const scroll = move === "pop" ? savedScroll() : undefined;
  const setBusy = (value: string | null) => Object.assign(document.documentElement, { ariaBusy: value });
  signal.addEventListener("abort", () => setBusy(null));
  setBusy("true");
  const fetched: Fetched = canLeave() ? await fetchPage(url, signal) : { url };
  const swap = await prepareSwap(fetched, signal).catch(() => undefined);
  if (signal.aborted) return false;
  const isRedirected = fetched.url.href !== url.href;
  const finalMove = move === "pop" && isRedirected ? "replace" : move;
  try {
    if (!swap) {
      loadInFull(fetched.url, finalMove);
      return !fetched.isDownload;
    }
    departures++;
    nameEntry();
    endSession();
    record(fetched.url, finalMove, true);
    arrive(isRedirected ? undefined : scroll, swap(finalMove === "pop"));
    return false;
  } catch {
    reload();
    return true;
  } finally {
    // Also lets go of a download that the fetch has started.
    controller.abort();
  }
}

function loadInFull(url: URL, move: Move): void {
  const isJump = url.href.includes("#") && url.href.split("#")[0] === location.href.split("#")[0];
  if (move !== "pop") location[move === "push" ? "assign" : "replace"](url);
  if (move === "pop" || isJump) reload();
}

// On the window and not capturing, so that the page's own listeners can cancel first.
addEventListener("click", (event) => {
  const link = event.composedPath().find((node) => isElement(node) && node.matches("a[href]"));
  const isModified = event.button !== 0 || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey;
  if (!(link instanceof HTMLAnchorElement) || !link.hasAttribute("wb-link") || isModified || event.defaultPrevented)
    return;
  if (link.matches(FOR_THE_BROWSER) || !opensHere(link.getAttribute("target"))) return;
  // A blob: URL has this origin too.
  if (link.origin !== location.origin || link.protocol !== location.protocol || isFragment(new URL(link.href))) return;
  event.preventDefault();
  go(new URL(link.href), "push");
});

function followForm(event: Event): void {
  const isSubmit = event.type === "submit";
  const target = event.target as HTMLInputElement;
  const form = isSubmit ? (event.target as HTMLFormElement) : target.name ? formOf(target) : null;
  if (!form?.hasAttribute("wb-link") || event.defaultPrevented) return;
  const { submitter } = event as SubmitEvent;
  const setting = (name: string) => submitter?.getAttribute(`form${name}`) ?? form.getAttribute(name);
  if (/^(post|dialog)$/i.test(setting("method") ?? "") || !opensHere(setting("target"))) return;
  const url = withoutCredentials(setting("action") || shownUrl());
  const isFilter = changesOnlyQuery(url);
  if (url.origin !== location.origin || !(isSubmit || isFilter)) return;

  const madeAfter = departures;
  const send = () => {
    if (departures !== madeAfter) return;
    url.search = queryOf(form, submitter, isFilter);
    const isText = event instanceof InputEvent;
    const continues = isText && typingIn === target;
    const ownsEntry = continues || (isText && url.href !== location.href);
    go(url, continues ? "replace" : "push", form);
    if (ownsEntry) typingIn = target;
  };
  if (isSubmit) event.preventDefault();
  const isPaced = !isSubmit && [target, form].some((element) => pace(element, "link", [target], send));
  if (!isPaced) send();
}
addEventListener("submit", followForm);
addEventListener("input", followForm);

addEventListener("popstate", ({ state }) => {
  if (isOwnJump()) return;
  const url = new URL(location.href);
  noteTraversal();
  if (isShown(url) && isOtherVisit()) go(url, "pop", undefined, true);
  // htmx restores the entries that it made, as may any other script.
  else if (!isShown(url) && (state?.wirebind || !state)) go(url, "pop");
  else {
    underWay?.abort();
    typingIn = undefined;
    record(url, "pop");
  }
});

// Back was pressed while this part was loading.
if (!isShown(new URL(location.href))) go(new URL(location.href), "pop");

parts.navigate = { navigate, shownEntry, staysFor: (url) => staysFor(new URL(url, document.baseURI)) };
