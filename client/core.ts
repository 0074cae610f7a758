// What the on-demand parts may use of the client. In their bundles the build swaps this file for the running copy.
export { setAttribute } from "./bindings/attribute.ts";
export { moveAfter } from "./bindings/place-rows.ts";
export { mayWrite, typingOf } from "./controls/typing.ts";
export { CONTROLS, defaultValue, isCheckable, readValue, writeValue } from "./controls/value.ts";
export { touch } from "./hooks.ts";
export { isElement, ROW, ROWS } from "./marks.ts";
export { readPageData } from "./page-data.ts";
export { carried, nameOfControl } from "./reload.ts";
