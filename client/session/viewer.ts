// Keeps a page that Back has brought from a cache out of sight, until the server says that it is still this user's.
import { SAME_VIEWER, SESSION_CHANGED, VIEWER_HEADER } from "../../packages/protocol/frames.ts";
import { readPageData } from "../base/page-data.ts";
import { reload } from "../base/storage.ts";

const TIMEOUT_MS = 10_000;

/** Set while the page is hidden. */
let reveal: (() => void) | undefined;

/** It is done on the way into the back-forward cache, so that the first frame after Back shows nothing. */
export function hidePersonalPage(): void {
  if (reveal || !readPageData(document)?.viewer) return;
  const { style } = document.documentElement;
  const { opacity, visibility } = style;
  const focused = document.activeElement as HTMLElement | null;
  // A descendant can undo the visibility, and the opacity alone would leave the page open to clicks and screen readers.
  Object.assign(style, { opacity: "0", visibility: "hidden" });
  reveal = () => {
    reveal = undefined;
    Object.assign(style, { opacity, visibility });
    focused?.focus({ preventScroll: true });
  };
}

export async function confirmViewer(): Promise<void> {
  const { viewer, owner } = readPageData(document) ?? {};
  if (!viewer) return;
  hidePersonalPage();
  const response = await fetch(location.href, {
    method: "HEAD",
    headers: { [VIEWER_HEADER]: viewer },
    cache: "no-store",
    redirect: "manual",
    signal: AbortSignal.timeout(TIMEOUT_MS),
  }).catch(() => undefined);
  if (response?.status === SAME_VIEWER) reveal?.();
  // The client's own reload hands typed text on to the same owner. Without one, only the server can tell who that is.
  else if (owner || response?.status === SESSION_CHANGED) reload();
  else location.reload();
}

export function isFromHttpCache(): boolean {
  const [load] = performance.getEntriesByType("navigation") as PerformanceNavigationTiming[];
  return load?.type === "back_forward" && load.transferSize === 0;
}
