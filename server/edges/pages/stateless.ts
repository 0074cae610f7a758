import { describe } from "../../platform/errors.ts";
import type { PageAction } from "./page.ts";

const marked = new WeakSet<PageAction>();

/**
 * Marks a page action that needs nothing of its page instance, so that it also runs once that has gone.
 *
 * @example
 * actions: { signOut: stateless((_params, ctx) => { ctx.session.clear(); return redirect("/"); }) }
 */
export function stateless(action: PageAction): PageAction {
  if (typeof action !== "function") throw new TypeError(`stateless takes a page action, but got ${describe(action)}.`);
  // The same function may be another page's action too, and need the store there.
  const own: PageAction = (params, ctx) => action(params, ctx);
  marked.add(own);
  return own;
}

export const isStateless = (action: PageAction | undefined) => !!action && marked.has(action);
