import { listenForEdits } from "./events/listen.ts";
import { sendEarlyEdits } from "./events/model.ts";
import { flushWaiting } from "./events/pace.ts";
import { defineHook } from "./hooks.ts";
import { identifyRequests, readPageData } from "./page-data.ts";
import { carried } from "./reload.ts";
import { observeDocument, settle } from "./render.ts";
import { root } from "./scope.ts";
import { call, followLifecycle, followPage, pageId, startSession } from "./session.ts";
import "./core.ts";

const Wirebind = {
  /** Calls a method. Resolves once the page shows its result; rejects with an Error that has a `code`. */
  call: (method: string, req: object = {}) =>
    new Promise<void>((resolve, reject) => {
      flushWaiting();
      call(`${method}`, req, {
        onSettled: (failure) => (failure ? reject(Object.assign(new Error(), failure)) : resolve()),
      });
    }),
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
  settle();
}

if (!Object.hasOwn(window, "Wirebind")) {
  Object.assign(window, { Wirebind });
  // A script tag without `defer` runs before the page's data has been parsed.
  if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", start);
  else start();
}
