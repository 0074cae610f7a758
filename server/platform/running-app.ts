// For functions that user code calls with no `ctx`: which app is that code running for?
import { AsyncLocalStorage } from "node:async_hooks";

const current = new AsyncLocalStorage<object>();

/** The apps that such a function has to tell apart, each by its settings. */
export const runningApps = new Set<object>();

/** Following async work slows every promise in the process, so it is done only where there is a choice. */
export const hasSeveralApps = (): boolean => runningApps.size > 1;

export const inApp = <Result>(app: object, run: () => Result): Result =>
  hasSeveralApps() ? current.run(app, run) : run();

/** The app that this code runs for or, if that is not known, all that it may be. */
export function possibleApps(): object[] {
  const app = current.getStore();
  return app ? [app] : [...runningApps];
}
