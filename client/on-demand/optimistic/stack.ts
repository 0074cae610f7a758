// The guesses that wait, oldest first. They come off the page for each update, so that the update finds the page as the
// server left it, and go back on in the same task, so that nothing is painted between.
import type { ActionTree } from "../../../packages/protocol/actions.ts";
import { settle } from "../../core.ts";
import { Guess } from "./guess.ts";
import { clearShelf } from "./shelf.ts";
import { noteFocus, noteScrollAround, noteScrollInside } from "./user-place.ts";

const guesses = new Set<Guess>();
let ended: Guess[] = [];
/** Set while the guesses are off the page. */
let lifted: { readonly answer: readonly ActionTree[]; readonly restorers: (() => void)[] } | undefined;
let isShowing = false;

export function start(...given: ConstructorParameters<typeof Guess>): Guess {
  const guess = new Guess(...given);
  guesses.add(guess);
  if (!lifted && !isShowing) {
    const restoreFocus = noteFocus();
    showAll();
    restoreFocus();
  }
  return guess;
}

export function end(guess: Guess | undefined): void {
  if (!guess || !guesses.has(guess)) return;
  beneath(() => {
    if (!guesses.delete(guess)) return;
    ended.push(guess);
    guess.end(lifted?.answer ?? []);
  });
}

/** For a page that is being left. */
export function dropAll(): void {
  beneath(() => {
    for (const guess of guesses) guess.discard();
    guesses.clear();
  });
}

/** Runs `work` on the page as it is without guesses. */
export function beneath(work: () => void): void {
  // A running action has fired an event, or has updated a hook.
  if (isShowing) {
    queueMicrotask(() => beneath(work));
    return;
  }
  const wasLifted = lifted;
  lift();
  work();
  if (!wasLifted) putBack();
}

/** `answer` has the DOM actions of the update that is about to be shown. */
export function lift(answer: readonly ActionTree[] = []): void {
  if (lifted || guesses.size === 0) return;
  const moved = [...guesses].flatMap((guess) => guess.moved);
  lifted = { answer, restorers: [noteFocus(), noteScrollInside(moved), noteScrollAround(moved)] };
  const isSearched = /"(query|xpath(All)?)"/.test(JSON.stringify(answer));
  for (const guess of [...guesses].reverse()) guess.undo(isSearched);
}

export function putBack(): void {
  if (!lifted) return;
  const { restorers } = lifted;
  const over = ended;
  lifted = undefined;
  ended = [];
  for (const guess of over) guess.discard();
  showAll();
  if (guesses.size === 0) clearShelf();
  settle();
  for (const restore of [...restorers, ...over.flatMap((guess) => guess.restorers)]) restore();
}

/** A guess that is made meanwhile joins the loop. */
function showAll(): void {
  isShowing = true;
  for (const guess of guesses) guess.show();
  isShowing = false;
}
