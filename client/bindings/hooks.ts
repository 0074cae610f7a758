// What hooks need before the part that runs them has loaded.
import type { ActionTree } from "../../packages/protocol/actions.ts";
import { load, parts } from "../base/parts.ts";

declare module "../base/parts.ts" {
  interface Parts {
    hooks: {
      mountWaiting(): void;
      runHooks(): void;
      touch(element: Element | null): void;
      destroy(element: Element): void;
    };
  }
}

/** Gives the DOM actions of a guess, anew after each update. In them an element may stand for a node. */
export type Guessed = () => readonly ActionTree[];

export type Stage = "mounted" | "updated" | "destroyed";

/** `this` is an object of the element's own, to keep a widget in. */
export type Hook = { [Name in Stage]?: (this: HookInstance, element: Element) => void };
export type HookInstance = Hook & {
  readonly el: Element;
  /** As `Wirebind.call`. `req.key` defaults to what an event on the element would give. */
  call(method: string, req?: object, options?: { optimistic?: Guessed }): Promise<void>;
  /** Listens for a `dom.dispatch` to the document, the element or something in it, until the hook is destroyed. */
  on(event: string, listener: (detail: unknown) => void): void;
};

export const hooks = new Map<string, Hook>();
/** The bound elements that name a hook. */
export const hookNames = new Map<Element, string>();

function mountWaiting(): void {
  if (parts.hooks) parts.hooks.mountWaiting();
  else load("hooks");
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
