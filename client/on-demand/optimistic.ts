// wb-optimistic: from an event to a guess that lasts as long as its calls wait.
import type { ActionTree } from "../../packages/protocol/actions.ts";
import { guard, parts } from "../core.ts";
import type { Guess } from "./optimistic/guess.ts";
import { beneath, dropAll, end, lift, putBack, start } from "./optimistic/stack.ts";

const ATTRIBUTE = "wb-optimistic";

/** By the `req` of the event. Undefined stands for an event that makes no guess. */
const made = new WeakMap<object, Guess | undefined>();
/** The guesses whose calls a debounce or a throttle holds back, by element and type of event. */
const paced = new WeakMap<Element, Record<string, Guess | undefined>>();
/** The guess that the last click made by submitting a form. */
let submitted: Guess | undefined;

function guessFor({ type, submitter }: Event & Partial<SubmitEvent>, element: Element, value: unknown) {
  // A form that is checked while typing guesses only when it is submitted.
  if (type !== "submit" && element.matches("form[wb-on-submit]")) return undefined;
  const source = submitter?.hasAttribute(ATTRIBUTE) ? submitter : element;
  let actions: readonly ActionTree[] = [];
  // Taken again from the newest render, so that it never hides what the server has confirmed since.
  const read = () => {
    const text = source.getAttribute(ATTRIBUTE);
    const parsed = text === null ? actions : JSON.parse(text);
    if (!Array.isArray(parsed)) throw new Error("it takes a list of DOM actions.");
    actions = parsed;
    return actions;
  };
  let guess: Guess | undefined;
  guard("bad_binding", ATTRIBUTE, source, () => {
    if (read().length > 0) guess = start(source, read, value);
  });
  if (submitter) submitted = guess;
  return guess;
}

function followCalls(req: { value: unknown }, event: Event, element: Element, waiting: number | undefined): void {
  const held = paced.get(element) ?? {};
  if (!made.has(req) && waiting !== 0) {
    // This event's call takes the place of the one that was held back.
    end(held[event.type]);
    held[event.type] = guessFor(event, element, req.value);
    made.set(req, held[event.type]);
    paced.set(element, held);
  }
  if (waiting !== undefined && held[event.type] === made.get(req)) held[event.type] = undefined;
  if (waiting === 0) end(made.get(req));
}

// Captured on the window, so that the page's own listeners find the guesses in place.
addEventListener("wb:update", putBack, true);

// The guess may have closed the form, and the second half of a double click is not meant for what lay behind it.
addEventListener(
  "click",
  (event) => {
    if (event.detail > 1 && submitted) {
      event.preventDefault();
      event.stopPropagation();
    } else submitted = undefined;
  },
  true,
);

parts.optimistic = {
  followCalls,
  lift,
  dropAll,
  beneath,
  startGuess(element, actions, value) {
    const guess = start(element, actions, value);
    return () => end(guess);
  },
};
