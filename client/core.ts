// What the on-demand parts may use of the client. In their bundles the build swaps this file for the running copy.
export { inApp } from "./base-path.ts";
export { moveAfter, withRows } from "./bindings/place-rows.ts";
export { markEdited, mayWrite, now, refreshLater, typingOf } from "./controls/typing.ts";
export { CONTROLS, controlsOf, defaultValue, isCheckable, readValue, writeValue } from "./controls/value.ts";
export { flushWaiting, pace } from "./events/pace.ts";
export { hookNames, hooks, touch } from "./hooks.ts";
export { FORM, isElement, PEERS, ROW, ROWS, scopeOf } from "./marks.ts";
export { onHtmxRequest, readPageData } from "./page-data.ts";
export { snapshot } from "./parse.ts";
export { load, scriptUrl } from "./parts.ts";
export { carried, nameOfControl, reloadSoon } from "./reload.ts";
export { settle } from "./render.ts";
export { guard, report } from "./report.ts";
export { read, resolve, root, setValue, stepsTo } from "./scope.ts";
export { callAndWait, handOver, pageId, startSession } from "./session.ts";
export { trusted } from "./trusted.ts";
