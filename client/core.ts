// What the other scripts may use of client.js. In their bundles the build swaps this file for the running copy.
export { isChosen } from "../packages/protocol/bindings.ts";
export { actingElement, findAll, findNode } from "./actions/nodes.ts";
export { runAction } from "./actions/run.ts";
export { hasOtherAssets } from "./base/assets.ts";
export { withOwnCredentials, withoutCredentials } from "./base/credentials.ts";
export { readPageData, whenParsed } from "./base/page-data.ts";
export { parseInside, snapshot } from "./base/parse.ts";
export { load, parts, scriptUrl } from "./base/parts.ts";
export type { Problem } from "./base/report.ts";
export { guard, MissingTarget } from "./base/report.ts";
export { reload } from "./base/storage.ts";
export { morphText } from "./base/text.ts";
export { trusted } from "./base/trusted.ts";
export { applyAttribute, followAttribute } from "./bindings/attribute.ts";
export { hookNames, touch } from "./bindings/hooks.ts";
export type { RangeSnapshot } from "./bindings/html.ts";
export type { Placed } from "./bindings/place-rows.ts";
export { moveAfter, nodesOf, placeRows, withRows } from "./bindings/place-rows.ts";
export { showProperties } from "./bindings/properties.ts";
export { rowsToLeave } from "./bindings/rows-to-leave.ts";
export { settle } from "./bindings/settle.ts";
export { whenDefined } from "./controls/custom.ts";
export { takesInput } from "./controls/fields.ts";
export { passFocus } from "./controls/pass-focus.ts";
export { hold, mayWrite, refreshLater, typingOf, willChange } from "./controls/typing.ts";
export {
  controlsOf,
  defaultValue,
  formOf,
  heldBy,
  isCheckable,
  isField,
  readValue,
  typeOf,
  writeValue,
} from "./controls/value.ts";
export { callAndWait } from "./events/call.ts";
export { flushWaiting, pace } from "./events/pace.ts";
export { clearErrors, isMarked } from "./forms/errors.ts";
export { startNotice } from "./notice/notice.ts";
export { reloadSoon } from "./session/reload.ts";
export type { Origin } from "./session/session.ts";
export { endSession, handOver, originOf, reconnect, startSession } from "./session/session.ts";
export { FORM, isElement, KEY, PEERS, ROW, ROWS, scopeOf } from "./state/marks.ts";
export type { Value } from "./state/scope.ts";
export { read, root } from "./state/scope.ts";
