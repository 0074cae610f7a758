// wb-debounce and wb-throttle. Neither drops the last event.
import { markEdited } from "../controls/typing.ts";
import { readEdits } from "../controls/unread.ts";

interface Pacer {
  timer?: ReturnType<typeof setTimeout> | undefined;
  send?: (() => void) | undefined;
  held?: Element[];
}

const pacers = new WeakMap<Element, Record<string, Pacer>>();
/** In the order of their latest events. */
const waiting = new Set<Pacer>();

function fire(pacer: Pacer): void {
  // Those ahead of it go first, so that calls keep the order of their events.
  for (const first of waiting) {
    const { send } = first;
    if (!pacer.send) return;
    first.send = undefined;
    waiting.delete(first);
    send?.();
  }
}

/** Sends everything that waits, so that a method sees the edits made before it. */
export function flushWaiting(): void {
  readEdits();
  waiting.forEach(fire);
}

/** Calls `send` when the element's attributes say so. False when it has none, and `send` is left to the caller. */
export function pace(element: Element, stream: string, edited: readonly Element[], send: () => void): boolean {
  const debounceMs = Number(element.getAttribute("wb-debounce"));
  const throttleMs = Number(element.getAttribute("wb-throttle"));
  if (!debounceMs && !throttleMs) return false;

  const streams = pacers.get(element) ?? {};
  pacers.set(element, streams);
  streams[stream] ??= {};
  const pacer = streams[stream];
  // A form's events come from several controls; each is held until the one call that carries them all.
  const held = [...new Set([...(pacer.held ?? []), ...edited])];
  markEdited(held, Number.POSITIVE_INFINITY);
  pacer.held = held;
  pacer.send = () => {
    pacer.held = [];
    markEdited(held);
    send();
  };
  waiting.delete(pacer);
  waiting.add(pacer);

  const throttle = () => {
    pacer.timer = pacer.send && setTimeout(throttle, throttleMs);
    fire(pacer);
  };
  if (debounceMs) {
    clearTimeout(pacer.timer);
    pacer.timer = setTimeout(fire, debounceMs, pacer);
  } else if (!pacer.timer) throttle();
  return true;
}
