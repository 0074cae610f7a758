// What hooks need before the part that runs them has loaded.
import type { Hook } from "./on-demand/hooks.ts";
import { load, parts } from "./parts.ts";

export const hooks = new Map<string, Hook>();
/** The bound elements that name a hook. */
export const hookNames = new Map<Element, string>();

function mountWaiting(): void {
  if (parts.hooks) parts.hooks.mountWaiting();
  else load("hooks").then((part) => part?.mountWaiting());
}

/** Elements that were waiting for this hook are mounted now, so the order of scripts does not matter. */
export function defineHook(name: string, hook: Hook): void {
  hooks.set(name, hook);
  mountWaiting();
}

export function bindHook(element: Element, name: string): () => void {
  hookNames.set(element, name);
  touch(element);
  // Should the part have failed to load, this tries again.
  if (!parts.hooks) mountWaiting();
  return () => {
    hookNames.delete(element);
    parts.hooks?.destroy(element);
  };
}

/** Notes that an update reached this element, for the hooks on and around it. */
export const touch = (element: Element | null) => parts.hooks?.touch(element);
