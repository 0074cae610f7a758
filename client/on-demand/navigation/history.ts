// Which history entry the document shows, and how far each was scrolled.
import { withOwnCredentials } from "../../core.ts";
import type { Scroll } from "./arrive.ts";

export type Move = "push" | "replace" | "pop";

const newName = () => `${Math.random()}`;
const scrollNow = (): Scroll => [scrollX, scrollY];
const scrolls = new Map<string | undefined, Scroll>();

let entry: string | undefined = history.state?.wirebind;
/** The entries of one page share this name, and differ only in their fragment or query. */
let visit: string = history.state?.wirebindVisit ?? newName();
/** An entry that is marked before this part has run is from before a reload, and may not be the one that was loaded. */
let shown = new URL((entry && performance.getEntriesByType("navigation")[0]?.name) || location.href);
/** Between Back or Forward and the arrival of its page, `location` is ahead of the document. */
let isBehind = !isShown(new URL(location.href));

export const shownUrl = () => shown;

export const shownEntry = (): [name: string, url: string] => [entry ?? shown.href, shown.href];

/** The entry that is about to be left by a link gets this name. One that Back has left already can get none. */
export function nameEntry(): void {
  if (!isBehind) entry ??= newName();
}

export function isShown(url: URL): boolean {
  return url.pathname === shown.pathname && url.search === shown.search;
}

/** The history has moved to an entry of another page, which may well have the address of the one that shows. */
export const isOtherVisit = (): boolean => (history.state?.wirebindVisit ?? visit) !== visit;

export const savedScroll = (): Scroll => scrolls.get(history.state?.wirebind) ?? history.state?.scroll ?? [0, 0];

export function noteTraversal(): void {
  if (entry && !isBehind) scrolls.set(entry, scrollNow());
  isBehind = true;
}

/** The document now shows `url`, on the same page unless `isNewPage`. */
export function record(url: URL | string, move: Move, isNewPage = false): void {
  if (move === "push" && !isBehind) {
    // The entry that is left is marked too, for Back after a reload. With htmx's mark, both would restore it.
    entry ??= newName();
    const mark = { htmx: undefined, wirebind: entry, wirebindVisit: visit, scroll: scrollNow() };
    history.replaceState({ ...history.state, ...mark }, "");
    scrolls.set(entry, scrollNow());
  }
  if (isNewPage) visit = (move === "pop" && history.state?.wirebindVisit) || newName();
  // A jump to a fragment makes an entry with no state.
  if (move !== "pop" || !history.state) {
    history[move === "push" ? "pushState" : "replaceState"](
      { wirebind: newName(), wirebindVisit: visit },
      "",
      withOwnCredentials(url),
    );
  }
  catchUp();
  isBehind = false;
}

function catchUp(): void {
  entry = history.state?.wirebind;
  shown = new URL(location.href);
}

// Other scripts change the URL too. The Navigation API tells of them all; without it, htmx 2 and 4 tell of their own.
(window as { navigation?: EventTarget }).navigation?.addEventListener("currententrychange", (event) => {
  if (!isBehind && (event as { navigationType?: string }).navigationType !== "traverse") catchUp();
});
for (const type of ["htmx:pushedIntoHistory", "htmx:replacedInHistory", "htmx:after:history:update"]) {
  addEventListener(type, catchUp);
}
