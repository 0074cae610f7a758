// <LongList>: holds the rows still while the window changes, and brings each list back to its place.
import { EDGE, LIST, PARKED, type Side } from "../../packages/protocol/long-list.ts";
import { load, originOf, type Problem, parts } from "../core.ts";
import { Follower } from "./long-list/follower.ts";
import { boxOf, edgeOf, holdRows, nameOf, portOf } from "./long-list/layout.ts";
import { recallPlace, savePlaces } from "./long-list/places.ts";

const HAS_OWN_KEYS = "input:not([type=checkbox],[type=button],[type=submit]),textarea,select,audio,video";

const followers = new Map<Element | null, Follower>();
let origin = originOf();
let retryMs = 0;

const current = () => [...followers.values()].filter((follower) => follower.isCurrent);
const followerOf = (element: Element | null | undefined) => followers.get(element?.closest?.(`[${LIST}]`) ?? null);

function findLists(): void {
  const isSamePage = origin === originOf();
  origin = originOf();
  let isReplaced = false;
  for (const [root, follower] of followers) {
    if (follower.root.isConnected && follower.root.getAttribute(LIST) === follower.name) {
      // A page that has started afresh shows the first rows.
      if (!isSamePage && follower.place) follower.goTo(follower.place);
      continue;
    }
    follower.end();
    followers.delete(root);
    isReplaced = isSamePage;
  }
  for (const root of document.querySelectorAll<HTMLElement>(`[${LIST}]`)) {
    if (followers.has(root)) continue;
    const follower = new Follower(root);
    followers.set(root, follower);
    const place = recallPlace(follower.name) ?? null;
    // A list with a new key must not begin as far down as the one before it was scrolled.
    if (place || isReplaced) follower.goTo(place);
  }
}

/** Measures right before and right after a change, so that scrolling in between cannot be mistaken for it. */
function holdAround(show: () => void): void {
  const holds = current().map((follower) => {
    follower.steady();
    const { root } = follower;
    return { root, putBack: holdRows(root), hadFocus: root.contains(document.activeElement) };
  });
  show();
  for (const { root, putBack, hadFocus } of holds) {
    if (!root.isConnected) continue;
    putBack();
    if (hadFocus && document.activeElement === document.body) root.focus({ preventScroll: true });
  }
  findLists();
  for (const follower of current()) follower.look();
}

/** The follower of the list that this is a sensor of. An element in a row may have `onVisible` too. */
function sensed(element: Element | undefined): Follower | undefined {
  const parent = element?.matches?.("[wb-on-visible]") ? element.parentElement : null;
  return followers.get(parent?.hasAttribute(EDGE) ? parent.parentElement : parent);
}

// On the window, this runs before the listener that makes the call, and gives that call its value.
addEventListener(
  "visible",
  (event) => {
    const sensor = event.target as Element;
    const follower = sensed(sensor);
    if (!follower || event instanceof CustomEvent) return;
    event.stopPropagation();
    const detail = follower.sight(sensor.parentElement?.getAttribute(EDGE) as Side);
    sensor.dispatchEvent(new CustomEvent("visible", { detail }));
  },
  true,
);

// A sensor that stays in view would not fire again after a call that was lost or refused.
document.addEventListener("wb:error", (event) => {
  const { element } = (event as CustomEvent<Problem>).detail;
  if (!element || !sensed(element)) return;
  retryMs = Math.min(2 * retryMs || 500, 30_000);
  setTimeout(() => {
    if (element.isConnected) element.dispatchEvent(new Event("visible"));
    else retryMs = 0;
  }, retryMs);
});

// On the window and not capturing, so that the page's own listeners can cancel first.
addEventListener("keydown", (event) => {
  const target = event.target as HTMLElement;
  const key = (event.metaKey && { ArrowUp: "Home", ArrowDown: "End" }[event.key as string]) || event.key;
  if ((key !== "Home" && key !== "End") || event.defaultPrevented || event.shiftKey || event.altKey) return;
  if (target.isContentEditable || target.matches?.(HAS_OWN_KEYS)) return;
  const follower = followerOf(target) ?? current().find(({ root }) => isScrolledBy(target, root));
  if (!follower || !(edgeOf(follower.root, "before") || edgeOf(follower.root, "after"))) return;
  event.preventDefault();
  if (!event.repeat) follower.goToEnd(key === "End");
});

function isScrolledBy(focused: Element, root: Element): boolean {
  const port = portOf(root);
  const { top, bottom } = boxOf(root);
  if (focused.closest("dialog") !== root.closest("dialog")) return false;
  // It starts from the parent, and the focus may be on a scroller itself.
  const { scroller } = portOf(focused.firstElementChild ?? focused);
  return scroller === port.scroller && top < port.bottom && bottom > port.top;
}

// Typing shows the field, as it would if its row had only been scrolled away.
addEventListener("input", ({ target }) => {
  const row = (target as Element).closest?.(`[${PARKED}]`);
  const follower = followerOf(row);
  if (row && follower && !follower.root.ariaBusy) {
    const { top, bottom } = portOf(follower.root);
    follower.goTo([nameOf(row) as string, (bottom - top) / 3]);
  }
});

// Back between two queries of one page keeps the list. The navigation's own call and scroll have to come first.
addEventListener("popstate", () => {
  for (const follower of current()) {
    const place = recallPlace(follower.name);
    if (place !== undefined) setTimeout(() => follower.goTo(place, true));
  }
});

addEventListener(
  "scroll",
  ({ target }) => {
    for (const follower of current()) if ((target as Node).contains?.(follower.root)) follower.steady();
  },
  { capture: true, passive: true },
);
addEventListener("pagehide", savePlaces);
document.addEventListener("visibilitychange", savePlaces);

load("view").then((view) => {
  if (!view) return;
  const { show } = view;
  view.show = () => holdAround(show);
  findLists();
});

parts["long-list"] = true;
