// What a browser does after a load, done by hand: scroll, focus, and telling a screen reader.

export type Scroll = readonly [x: number, y: number];

function fragmentTarget(): HTMLElement | null {
  try {
    return document.getElementById(decodeURIComponent(location.hash.slice(1)));
  } catch {
    return null;
  }
}

export function arrive(scroll: Scroll | undefined): void {
  const target = fragmentTarget();
  const start = (scroll ? undefined : (target ?? document.querySelector<HTMLElement>("[autofocus]"))) ?? document.body;
  // Makes Tab go on from there, also where the element takes no focus of itself.
  const lendsFocus = start.tabIndex < 0 && !start.hasAttribute("tabindex");
  if (lendsFocus) start.tabIndex = -1;
  start.focus({ preventScroll: true });
  if (lendsFocus) start.removeAttribute("tabindex");

  if (target && !scroll) target.scrollIntoView({ behavior: "instant" });
  else scrollTo({ left: scroll?.[0] ?? 0, top: scroll?.[1] ?? 0, behavior: "instant" });
  announcer.textContent = document.title;
}

// Outside the body, since a live region must be there before its text changes.
const announcer = document.documentElement.appendChild(document.createElement("div"));
announcer.ariaLive = "assertive";
announcer.style.cssText =
  "position:fixed;top:0;width:1px;height:1px;overflow:hidden;clip-path:inset(50%);white-space:nowrap";
