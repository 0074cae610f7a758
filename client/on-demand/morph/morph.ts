import createMorphdom from "morphdom/src/morphdom.js";
import { equal } from "../../../packages/protocol/json.ts";
import {
  defaultValue,
  isCheckable,
  isElement,
  mayWrite,
  moveAfter,
  ROW,
  ROWS,
  readValue,
  touch,
  typingOf,
  writeValue,
} from "../../core.ts";
import { morphAttributes, remember, servedContent } from "./attributes.ts";
import { assignKeys, OPAQUE } from "./keys.ts";

const morphdom = createMorphdom(() => {});

/** Makes the children of `target` like those of `model`, changing only what the server's markup changed. */
export function morph(target: Element, model: Element): void {
  const focused = document.activeElement as HTMLElement | null;
  const keys = assignKeys(target, model);
  const finishers: (() => void)[] = [];
  const unpin = pin(focused, target);

  morphdom(target, model, {
    childrenOnly: true,
    getNodeKey: (node) => keys.get(node),
    onBeforeNodeDiscarded: (node) => !node[ROW],
    onNodeAdded: (node) => isElement(node) && remember(node),
    // morphdom appends an element that it had to skip. For the one with focus, its later siblings move instead.
    addChild(parent, child) {
      if (child.parentNode !== parent || !child.contains(focused)) parent.appendChild(child);
      else while (child.nextSibling) child.before(child.nextSibling);
    },
    onBeforeElUpdated(from, to) {
      if (from.matches("input,select,textarea")) finishers.push(keepValue(from, to));
      // Asked before the attributes change: an element that only now gains or loses its binding is morphed whole.
      const isOpaque = (from.matches(OPAQUE) && to.matches(OPAQUE)) || keepsContent(from, to);
      morphAttributes(from, to);
      touch(from);
      if (from[ROWS]) finishers.push(() => moveAfter(from, from[ROWS]?.() ?? []));
      // morphdom would overwrite the state of these three, so it is not let into them.
      const holdsOnlyText = from.matches("textarea,option") && !from.hasAttribute("wb-text");
      if (holdsOnlyText && from.textContent !== to.textContent) from.textContent = to.textContent;
      return !isOpaque && !from.matches("input,option");
    },
  });

  unpin();
  for (const finish of finishers) finish();
  if (focused?.isConnected && focused !== document.activeElement) focused.focus({ preventScroll: true });
}

/**
 * When siblings before a node are gone, morphdom pulls the node forward, with no hook to stop it. That would blur a
 * control and end its composition, so around the focused one the siblings move instead. Returns the way to undo this.
 */
function pin(focused: Element | null, region: Element): () => void {
  const parents: Element[] = [];
  for (let at = focused?.parentElement; at && region.contains(at); at = at.parentElement) parents.push(at);
  for (const parent of parents) {
    parent.insertBefore = (node, next) => {
      const siblings: Node[] = [...parent.childNodes];
      const passed = siblings.slice(siblings.indexOf(next as Node), Math.max(siblings.indexOf(node), 0));
      if (passed.length > 0 && node.contains(focused) && isElement(node)) node.after(...passed);
      else Node.prototype.insertBefore.call(parent, node, next);
      return node;
    };
  }
  return () => {
    for (const parent of parents) Reflect.deleteProperty(parent, "insertBefore");
  };
}

/** Edited content follows the markup by the same rule as a control's value. */
function keepsContent(from: Element, to: Element): boolean {
  if (!to.hasAttribute("contenteditable")) return false;
  const isSame = servedContent.get(from) === to.innerHTML;
  servedContent.set(from, to.innerHTML);
  return typingOf(from).editedAt > 0 && (isSame || !mayWrite(from));
}

/** A control follows the markup only where the markup's value changed, and then only if that fights no edit. */
function keepValue(from: Element, to: Element): () => void {
  const current = isCheckable(from) ? (from as HTMLInputElement).checked : readValue(from);
  const markupValue = (control: Element) =>
    isCheckable(control) ? control.hasAttribute("checked") : defaultValue(control);
  const next = markupValue(to);
  const follows = typingOf(from).held === undefined && !equal(markupValue(from), next) && mayWrite(from);
  return () => {
    const value = (follows ? next : current) ?? null;
    const isGone = from instanceof HTMLSelectElement && ![...from.options].some((option) => option.value === value);
    if (isCheckable(from)) (from as HTMLInputElement).checked = !!value;
    else if (!isGone || (from as HTMLSelectElement).multiple) writeValue(from, value);
  };
}
