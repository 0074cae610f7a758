import { identifyRequests, readPageData } from "./base/page-data.ts";
import { load } from "./base/parts.ts";
import { onEventNamed } from "./bindings/bind.ts";
import { defineHook } from "./bindings/hooks.ts";
import { observeDocument, settle } from "./bindings/settle.ts";
import { callAndWait, deliverCallsBy } from "./events/call.ts";
import { listen, listenForEdits } from "./events/listen.ts";
import { sendEarlyEdits } from "./events/model.ts";
import { carried } from "./session/reload.ts";
import { deliver, followLifecycle, followPage, pageId, startSession } from "./session/session.ts";
import { root } from "./state/scope.ts";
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
  onEventNamed(listen);
  deliverCallsBy(deliver);
  Object.assign(window, { Wirebind });
  // A script tag without `defer` runs before the page's data has been parsed.
  if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", start);
  else start();
}
