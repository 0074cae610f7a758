import { identifyRequests, readPageData, whenParsed } from "./base/page-data.ts";
import { load } from "./base/parts.ts";
import { onEventNamed } from "./bindings/bind.ts";
import { catchUpOnLeaving } from "./bindings/missed.ts";
import { observeDocument, settle } from "./bindings/settle.ts";
import { followSideEffects } from "./bindings/side-effects.ts";
import * as core from "./core.ts";
import { callAndWait, deliverCallsBy } from "./events/call.ts";
import { defineHook } from "./events/hook-tools.ts";
import { listenForEdits, listenForName, listenToCustom } from "./events/listen.ts";
import { sendEarlyEdits } from "./events/model.ts";
import { takeOverAnswer } from "./forms/returned.ts";
import { followHtmx } from "./htmx/follow.ts";
import "./htmx/history.ts";
import { followHtmxRequests } from "./htmx/requests.ts";
import { isLoadedByReturn } from "./session/entries.ts";
import { followLifecycle } from "./session/lifecycle.ts";
import { carried } from "./session/reload.ts";
import { deliver, followPage, pageId, startSession } from "./session/session.ts";
import { root } from "./state/scope.ts";

const Wirebind = {
  call: (method: string, req?: object) => callAndWait(method, req),
  hook: defineHook,
  /** The browser's copy of the state. Read it; change it through methods. */
  get state() {
    return root.value;
  },
};

function start(): void {
  const data = readPageData(document);
  observeDocument(followPage);
  listenForEdits();
  catchUpOnLeaving();
  followSideEffects();
  followLifecycle();
  followHtmx();
  followHtmxRequests();
  identifyRequests(pageId);
  startSession(data, { resume: carried.resume, isReturn: isLoadedByReturn() });
  if (data?.url) takeOverAnswer(data.url);
  sendEarlyEdits();
  // After a reload, the entries around this one may still be ones that only that part can go back to.
  if (history.state?.wirebind) load("navigate");
  settle();
}

if (!Object.hasOwn(window, "Wirebind")) {
  onEventNamed(listenForName, listenToCustom);
  deliverCallsBy({ deliver, pageId });
  Object.assign(window, { Wirebind, [Symbol.for("wirebind")]: core });
  whenParsed(start);
}
