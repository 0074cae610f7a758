// What the client needs of the part that shows guesses.
import type { ActionTree } from "../../packages/protocol/actions.ts";

/** Gives the DOM actions of a guess, anew after each update. In them an element may stand for a node. */
export type Guessed = () => readonly ActionTree[];

declare module "../base/parts.ts" {
  interface Parts {
    optimistic: {
      /** `waiting` counts the event's unanswered calls, and is undefined until they are made. `req` names the event. */
      followCalls(req: { value: unknown }, event: Event, element: Element, waiting: number | undefined): void;
      /** Returns the way to end the guess. */
      startGuess(element: Element, actions: Guessed, value: unknown): () => void;
      /** Takes the guesses off the page until the next `wb:update`. `answer` has that update's DOM actions. */
      lift(answer: readonly ActionTree[]): void;
      /** Runs `work` on the page as it is without guesses. */
      beneath(work: () => void): void;
      dropAll(): void;
    };
  }
}
