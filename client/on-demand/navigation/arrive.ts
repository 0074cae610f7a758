// What a browser does after a load, done by hand: scroll, focus, and telling a screen reader.
import { withOwnCredentials } from "../../core.ts";

export type Scroll = readonly [x: number, y: number];

let isJumping = false;

/** A jump fires `popstate`, though the entry stays the same. */
export const isOwnJump = () => isJumping;

/** Has the browser go to a fragment. Nothing else sets `:target`, or opens the `<details>` around it. */
function jumpTo(url: string): void {
  const { state } = history;
  const { href } = location;
  isJumping = true;
  // With the address set first, no `hashchange` fires.
  history.replaceState(state, "", withOwnCredentials(url));
  location.replace(withOwnCredentials(url));
  history.replaceState(state, "", withOwnCredentials(href));
  isJumping = false;
}

/** Makes Tab go on from there, also where the element takes no focus of itself. */
function startAt(element: HTMLElement): void {
  const lendsFocus = element.tabIndex < 0 && !element.hasAttribute("tabindex");
  if (lendsFocus) element.tabIndex = -1;
  element.focus({ preventScroll: true });
  if (lendsFocus) element.removeAttribute("tabindex");
}

const scrollToSaved = ([left, top]: Scroll) => scrollTo({ left, top, behavior: "instant" });

/** Marks the URL's fragment as the target, and goes to a saved position, or else there. */
export function showPlace(scroll: Scroll | undefined): void {
  if (location.hash) jumpTo(location.href);
  else if (document.querySelector(":target")) jumpTo(`${location.href.split("#")[0]}#wb-nowhere`);
  if (scroll) scrollToSaved(scroll);
}

function autofocus(preventScroll: boolean): void {
  for (const element of document.querySelectorAll<HTMLElement>("[autofocus]")) {
    if (document.activeElement === document.body) element.focus({ preventScroll });
  }
}

/** `loaded` resolves once scripts and styles have had their say, which may move or make the place to go to. */
export async function arrive(scroll: Scroll | undefined, loaded: Promise<unknown>): Promise<void> {
  const where = () => [location.href, document.body, document.activeElement, scrollX, scrollY];
  const place = () => {
    showPlace(scroll);
    if (!document.querySelector(":target")) autofocus(!!scroll);
  };
  startAt(document.body);
  scrollToSaved([0, 0]);
  place();
  announcer.textContent = document.title;

  const arrivedAt = where();
  const height = document.documentElement.scrollHeight;
  await loaded;
  const hasStayed = where().every((value, index) => value === arrivedAt[index]);
  if (hasStayed && (height !== document.documentElement.scrollHeight || !document.querySelector(":target"))) place();
}

// Outside the body, since a live region must be there before its text changes.
const announcer = document.documentElement.appendChild(document.createElement("div"));
announcer.ariaLive = "assertive";
announcer.style.cssText =
  "position:fixed;top:0;width:1px;height:1px;overflow:hidden;clip-path:inset(50%);white-space:nowrap";
