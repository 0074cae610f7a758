import { defineMethod } from "wirebind";
import { startApp } from "./app.js";
import { joinPage } from "./socket.js";

/**
 * Starts an app and joins one page. `handlers` maps each method's name to its handler, or to `[handler, options]`.
 * Every app also has "noop", whose answer shows that all work queued before it has run.
 */
export async function startMethods(handlers, options = {}) {
  const methods = Object.entries({ noop() {}, ...handlers }).map(([name, entry]) =>
    defineMethod(name, ...[entry].flat()),
  );
  const started = await startApp({ initialState: { count: 0, log: [] }, methods, ...options });
  return { ...started, page: await joinPage(started.url) };
}

/** A handler that appends `req.value` to the state's `log`. */
export const note = (state, req) => [{ log: [...state.log, req.value] }];

/** A promise with its `open` function, for holding a handler at a known point. */
export function gate() {
  let open;
  const opened = new Promise((resolve) => {
    open = resolve;
  });
  return { opened, open };
}
