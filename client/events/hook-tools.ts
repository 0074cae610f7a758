// What a hook finds on `this`.
import { load, parts } from "../base/parts.ts";
import { addHook, type Hook } from "../bindings/hooks.ts";
import { moveAfter } from "../bindings/place-rows.ts";
import { ROWS } from "../state/marks.ts";
import { callAndWait } from "./call.ts";
import type { Guessed } from "./guesses.ts";
import { captureKey } from "./row-key.ts";

interface Tools {
  readonly el: Element;
  /** As `Wirebind.call`. `req.key` defaults to what an event on the element would give. */
  call(method: string, req?: object, options?: { optimistic?: Guessed }): Promise<void>;
  /** Listens for a `dom.dispatch` to the document, the element or something in it, until the hook is destroyed. */
  on(event: string, listener: (detail: unknown) => void): void;
}

/** `this` is an object of the element's own, to keep a widget in. */
export function defineHook(name: string, hook: Hook): void {
  addHook(name, (element, signal) => Object.assign(Object.create(hook), toolsFor(element, signal)));
}

function toolsFor(el: Element, signal: AbortSignal): Tools {
  return {
    el,
    call(method, req, { optimistic } = {}) {
      const given: { value?: unknown } = { ...req };
      const onSettled = optimistic && guess(el, optimistic, given.value);
      const options = { element: el, key: "key" in given ? undefined : captureKey(el), onSettled };
      // A widget that drags rows about has moved them on its own. The answer says where they belong.
      return callAndWait(method, given, options).finally(restoreRows);
    },
    on(type, listener) {
      const hear = ({ target, detail }: Event & { detail?: unknown }) =>
        (target === document || el.contains(target as Node)) && listener(detail);
      document.addEventListener(type, hear, { signal });
    },
  };
}

/** Returns the way to end it. The call does not wait for the part. */
function guess(element: Element, actions: Guessed, value: unknown): () => void {
  if (typeof actions !== "function") throw new TypeError('"optimistic" takes a function that returns DOM actions.');
  let isOver = false;
  let end: (() => void) | undefined;
  const start = () => {
    if (isOver) return;
    // The guess has to know the way back to where the server has the rows.
    restoreRows();
    end = parts.optimistic?.startGuess(element, actions, value);
  };
  if (parts.optimistic) start();
  else load("optimistic").then(start);
  return () => {
    isOver = true;
    end?.();
  };
}

/** Puts every row that other code has moved back in its place. */
function restoreRows(): void {
  if (parts.optimistic) parts.optimistic.beneath(placeAllRows);
  else placeAllRows();
}

function placeAllRows(): void {
  for (const template of document.querySelectorAll("template")) {
    moveAfter(template, template[ROWS]?.().filter((node) => node.isConnected) ?? []);
  }
  parts.view?.restoreOrder();
}
