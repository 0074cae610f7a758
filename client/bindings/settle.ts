// Keeps bindings in step with the document, whoever changes it.

import { isCustom } from "../controls/custom.ts";
import { refreshControls, refreshLater } from "../controls/typing.ts";
import { holdsText } from "../controls/value.ts";
import { BOUND, isElement, PEERS, ROW, scopeOf } from "../state/marks.ts";
import { bindElement, bindTree, unbindTree } from "./bind.ts";
import { runHooks } from "./hooks.ts";
import { adoptStandIns } from "./translation.ts";

let observer: MutationObserver;
const followers: ((records: readonly MutationRecord[]) => void)[] = [];

/** `follower` gets each batch of changes to the document, once what they added is bound. */
export function followChanges(follower: (typeof followers)[number]): void {
  followers.push(follower);
}

/** `onBodyChange` runs first whenever code other than the client's has changed the body's children. */
export function observeDocument(onBodyChange: () => void): void {
  observer = new MutationObserver((records) => {
    if (records.some(({ target }) => target.contains(document.body))) onBodyChange();
    settle(records);
  });
  observer.observe(document, { childList: true, subtree: true, attributes: true });
}

/** Binds what was added, unbinds what was removed, and then updates controls and hooks, which need the finished DOM. */
export function settle(records = observer.takeRecords()): void {
  for (let batch = records; batch.length; batch = observer.takeRecords()) {
    batch.forEach(follow);
    for (const follower of followers) follower(batch);
  }
  refreshControls();
  runHooks();
}

const isIgnored = (element: Element) => !!element.parentElement?.closest("[wb-ignore]");

function follow(record: MutationRecord): void {
  const { target, attributeName, addedNodes, removedNodes } = record;
  for (const node of removedNodes) {
    if (node.isConnected) continue;
    if (node[PEERS]) adoptStandIns(record);
    if (!isElement(node)) continue;
    // Its template has unbound a row already.
    if (!node[ROW] || node[BOUND]) unbindTree(node);
  }
  for (const node of addedNodes) {
    const isBoundRow = node[ROW] && node[BOUND];
    if (!isBoundRow && isElement(node) && node.isConnected) bindTree(node, scopeOf(node), isIgnored(node));
  }
  if (!isElement(target) || !target.isConnected) return;
  const bind = attributeName === "wb-ignore" ? bindTree : bindElement;
  if (attributeName?.startsWith("wb-")) bind(target, scopeOf(target), isIgnored(target));
  // Which option or radio button is on depends on their values, which may arrive after the state's.
  const control =
    (!attributeName || attributeName === "value") && target.closest("select,[type=radio],[type=checkbox]");
  if (control) refreshLater(control);
  // The same goes for a kit's select, which may have dropped a choice that it had no option for.
  const parent = attributeName === "value" ? target.parentElement : addedNodes.length > 0 && target;
  if (parent && isCustom(parent) && !holdsText(parent)) refreshLater(parent);
  // A bound value that the old limits had clamped may fit now, whoever has changed them.
  if (/^(type|min|max|step|multiple)$/.test(attributeName ?? "")) refreshLater(target);
}
