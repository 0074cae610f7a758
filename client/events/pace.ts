// The way to wb-debounce and wb-throttle. Until their part has loaded, events are sent at once and none waits.
import { parts } from "../base/parts.ts";

declare module "../base/parts.ts" {
  interface Parts {
    pace: { pace: Pace; flushWaiting(): void };
  }
}

type Pace = (element: Element, stream: string, edited: readonly Element[], send: () => void) => boolean;

/** Sends everything that waits, so that a method sees the edits made before it. */
export const flushWaiting = () => parts.pace?.flushWaiting();

/** Calls `send` when the element's attributes say so. Falsy when it has none, and `send` is left to the caller. */
export const pace = (...args: Parameters<Pace>) => parts.pace?.pace(...args);
