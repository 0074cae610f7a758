// A change to the page makes the browser fire events and drop the focus. None of that is the user's doing.
import { isText } from "../controls/fields.ts";
import { now, typingOf } from "../controls/typing.ts";
import { isElement } from "../state/marks.ts";
import { followChanges } from "./settle.ts";

const LEAVING = "[wb-on-blur],[wb-on-focusout],[wb-on-change],[wb-do-blur],[wb-do-focusout],[wb-do-change]";

let isUpdating = false;
/** The element that last got the focus, and when. */
let focused: Element | undefined;
let focusedAt = 0;
let commandedAt = 0;
/** It had the focus when a change hid or disabled it. */
let evicted: Element | undefined;
/** Whether an update has left each `<details>` open. Its `toggle` event comes later. */
const toggled = new WeakMap<Element, boolean>();

export function whileUpdating(update: () => void): void {
  const outer = isUpdating;
  isUpdating = true;
  update();
  isUpdating = outer;
}

/** The user has pressed something, and so has finished typing. */
export function noteCommand(): void {
  commandedAt = now();
}

export function followSideEffects(): void {
  document.addEventListener(
    "focusin",
    ({ target }) => {
      focused = target as Element;
      focusedAt = now();
      evicted = undefined;
    },
    true,
  );
  followChanges((records) => {
    // Only where it matters, since asking makes the browser work out the styles.
    if (focused?.closest(LEAVING) && (focused.matches(":disabled") || focused.checkVisibility?.() === false)) {
      // A dialog or a popover that closes is left as any field is.
      if (!focused.closest("dialog:not([open]),[popover]")) evicted = focused;
    }
    if (!isUpdating) return;
    for (const { target, attributeName, addedNodes } of records) {
      if (attributeName === "open" && target instanceof HTMLDetailsElement) toggled.set(target, target.open);
      for (const node of addedNodes) if (isElement(node) && node.isConnected) autofocus(node);
    }
  });
}

const hasHadFocus = new WeakSet<Element>();

/** A browser does it only once for each document. A row that moves is added too, and must not take the focus again. */
function autofocus(added: Element): void {
  const wanted = added.hasAttribute("autofocus")
    ? added
    : added.firstElementChild && added.querySelector("[autofocus]");
  if (!wanted || hasHadFocus.has(wanted)) return;
  hasHadFocus.add(wanted);
  const active = document.activeElement as Element;
  const isTyping = isText(active) && Math.max(focusedAt, typingOf(active).editedAt) > commandedAt;
  if (!isTyping) (wanted as HTMLElement).focus();
}

/** Those that are in the page now have had their turn. */
export function passOverAutofocus(): void {
  for (const element of document.querySelectorAll("[autofocus]")) hasHadFocus.add(element);
}

/** Runs `handle` unless the event comes from a change to the page. */
export function unlessSideEffect({ type, isTrusted }: Event, target: Element, handle: () => void): void {
  if (type === "toggle") {
    const isOwn = target instanceof HTMLDetailsElement && toggled.get(target) === target.open;
    toggled.delete(target);
    if (!isOwn) handle();
  } else if (isTrusted && (type === "blur" || type === "focusout" || (type === "change" && isText(target)))) {
    // These fire before their element is removed or moved. A microtask comes after that, and at once if the user did it.
    queueMicrotask(() => {
      const isBack = type !== "change" && target === document.activeElement && document.hasFocus();
      if (target.isConnected && target !== evicted && !isBack) handle();
    });
  } else handle();
}
