// `req.key`: which row an element speaks for.
import { parts } from "../base/parts.ts";
import { scopeOf } from "../state/marks.ts";
import type { Value } from "../state/scope.ts";

declare module "../base/parts.ts" {
  interface Parts {
    view: {
      /** Runs after each change of the state, and when a session starts. */
      show(): void;
      keyOf(element: Element): Value;
      /** Puts back the rows that other code has moved. */
      restoreOrder(): void;
    };
  }
}

/** Reads the key now, for a call that goes out later. Until the page has joined, a view's keys may be still to come. */
export function captureKey(element: Element): () => Value {
  const given = element.getAttribute("wb-key");
  const known = parts.view?.keyOf(element) ?? scopeOf(element).key;
  const isEarly = element.closest("[wb-status=connecting]");
  return () => given ?? (isEarly && parts.view?.keyOf(element)) ?? known;
}
