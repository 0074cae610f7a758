import { listenForEdits } from "./events/listen.ts";
import { sendEarlyEdits } from "./events/model.ts";
import { defineHook } from "./hooks.ts";
import { identifyRequests, readPageData } from "./page-data.ts";
import { load } from "./parts.ts";
import { carried } from "./reload.ts";
import { observeDocument, settle } from "./render.ts";
import { root } from "./scope.ts";
import { callAndWait, followLifecycle, followPage, pageId, startSession } from "./session.ts";
import "./core.ts";

const Wirebind = {
  call: (method: string, req?: object) => callAndWait(method, req),
  hook: defineHook,
  /** The browser's copy of the state. Read it; change it through methods. */
  get state() {
    return root.value;
  },
};

function start(): void {
  observeDocument(followPage);
  listenForEdits();
  followLifecycle();
  identifyRequests(pageId);
  startSession(readPageData(document), carried.resume);
  sendEarlyEdits();
  // After a reload, the entries around this one may still be ones that only that part can go back to.
  if (history.state?.wirebind) load("navigate");
  settle();
}

if (!Object.hasOwn(window, "Wirebind")) {
  Object.assign(window, { Wirebind });
  // A script tag without `defer` runs before the page's data has been parsed.
  if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", start);
  else start();
}
