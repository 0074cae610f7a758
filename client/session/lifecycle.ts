// Follows the network, and the document as it is hidden, left and brought back.

import { flushWaiting } from "../events/pace.ts";
import { endLeaving } from "./leaving.ts";
import { pause, reconnect, wake } from "./session.ts";
import { confirmViewer, hidePersonalPage, isFromHttpCache } from "./viewer.ts";
import { resumeVisit, storeVisit } from "./visit.ts";

export function followLifecycle(): void {
  if (isFromHttpCache()) confirmViewer();
  // A socket that outlived a change of network is usually dead without knowing it.
  addEventListener("online", reconnect);
  addEventListener("pageshow", ({ persisted }) => {
    if (persisted) {
      resumeVisit();
      confirmViewer();
    }
    wake();
  });
  addEventListener("pagehide", ({ persisted }) => {
    flushWaiting();
    endLeaving(true);
    storeVisit();
    // An open socket would keep the page out of the back-forward cache.
    pause();
    if (persisted) hidePersonalPage();
  });
  document.addEventListener("visibilitychange", () => (document.hidden ? flushWaiting() : wake()));
}
