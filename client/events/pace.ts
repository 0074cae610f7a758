// The way to wb-debounce and wb-throttle. Until their part has loaded, events are sent at once and none waits.
import type * as Part from "../on-demand/pace.ts";
import { parts } from "../parts.ts";

/** Sends everything that waits, so that a method sees the edits made before it. */
export const flushWaiting = () => parts.pace?.flushWaiting();

/** Calls `send` when the element's attributes say so. Falsy when it has none, and `send` is left to the caller. */
export const pace = (...args: Parameters<typeof Part.pace>) => parts.pace?.pace(...args);
