// What the on-demand parts may use of the client. In their bundles the build swaps this file for the running copy.
export { inApp } from "./base-path.ts";
export { setAttribute } from "./bindings/attribute.ts";
export { moveAfter, rowsToLeave, withRows } from "./bindings/place-rows.ts";
export { mayWrite, now, typingOf } from "./controls/typing.ts";
export { CONTROLS, controlsOf, defaultValue, isCheckable, readValue, writeValue } from "./controls/value.ts";
export { flushWaiting, pace } from "./events/pace.ts";
export { setFormValue } from "./form-scope.ts";
export { touch } from "./hooks.ts";
export { isElement, ROW } from "./marks.ts";
export { onHtmxRequest, readPageData } from "./page-data.ts";
export { snapshot } from "./parse.ts";
export { load, scriptUrl } from "./parts.ts";
export { carried, nameOfControl, reloadSoon } from "./reload.ts";
export { report } from "./report.ts";
export { callAndWait, handOver, pageId, startSession } from "./session.ts";
export { trusted } from "./trusted.ts";
