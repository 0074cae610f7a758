// What a browser does after a load, done by hand: scroll, focus, and telling a screen reader.

export type Scroll = readonly [x: number, y: number];

function fragmentTarget(): HTMLElement | null {
  try {
    return document.getElementById(decodeURIComponent(location.hash.slice(1)));
  } catch {
    return null;
  }
}

/** Makes Tab go on from there, also where the element takes no focus of itself. */
function startAt(element: HTMLElement): void {
  const lendsFocus = element.tabIndex < 0 && !element.hasAttribute("tabindex");
  if (lendsFocus) element.tabIndex = -1;
  element.focus({ preventScroll: true });
  if (lendsFocus) element.removeAttribute("tabindex");
}

/** Goes to a saved position, or else to the URL's fragment. */
export function showPlace(scroll: Scroll | undefined): void {
  const target = fragmentTarget();
  if (scroll) scrollTo({ left: scroll[0], top: scroll[1], behavior: "instant" });
  else if (target) {
    startAt(target);
    target.scrollIntoView({ behavior: "instant" });
  }
}

export function arrive(scroll: Scroll | undefined): void {
  startAt(document.body);
  showPlace(scroll ?? [0, 0]);
  if (!scroll && fragmentTarget()) showPlace(undefined);
  else if (!scroll) document.querySelector<HTMLElement>("[autofocus]:not(dialog *)")?.focus();
  announcer.textContent = document.title;
}

// Outside the body, since a live region must be there before its text changes.
const announcer = document.documentElement.appendChild(document.createElement("div"));
announcer.ariaLive = "assertive";
announcer.style.cssText =
  "position:fixed;top:0;width:1px;height:1px;overflow:hidden;clip-path:inset(50%);white-space:nowrap";
