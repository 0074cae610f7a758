import type { ActionTree } from "../../packages/protocol/actions.ts";
import { load, parts } from "../base/parts.ts";

declare module "../base/parts.ts" {
  interface Parts {
    visible: true;
    "long-list": true;
    optimistic: {
      /** `waiting` counts the event's unanswered calls, and is undefined until they are made. `req` names the event. */
      followCalls(req: { value: unknown }, event: Event, element: Element, waiting: number | undefined): void;
      /** Returns the way to end the guess. */
      startGuess(element: Element, actions: () => readonly ActionTree[], value: unknown): () => void;
      /** Takes the guesses off the page until the next `wb:update`. `answer` has that update's DOM actions. */
      lift(answer: readonly ActionTree[]): void;
      /** Runs `work` on the page as it is without guesses. */
      beneath(work: () => void): void;
      dropAll(): void;
    };
  }
}

/** A promise if this text holds a `dom.morph` that has to wait for its part. Its JSON may be escaped, as in markup. */
export const preloadMorph = (text?: string) =>
  !parts.morphdom && /do(\W|quot)+morph/.test(text as string) && load("morphdom");

/** Fetches, ahead of their first use, the parts that serve the attributes which this text names. */
export function preload(text: string): void {
  if (/wb-each/.test(text)) load("lists");
  if (/wb-(debounce|throttle)/.test(text)) load("pace");
  if (/wb-optimistic/.test(text)) load("optimistic");
  if (/wb-(on|do)-visible/.test(text)) load("visible");
  if (/wb-long-list/.test(text)) load("long-list");
  preloadMorph(text);
}
