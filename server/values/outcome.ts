import { isPromise, type MaybePromise } from "../platform/maybe-promise.ts";

/** A result made by `empty`, `redirect`, `refresh`, `notFound` or `stream`. */
export abstract class Outcome {
  // Makes the type nominal, so that no data of `mount` is taken for one.
  declare private readonly isOutcome: true;

  /** What the log says of one that is thrown where nothing answers with it. */
  get message(): string {
    return (
      "redirect() or notFound() was thrown where it cannot answer. " +
      "Throw it in a guard, a page's mount or initialState, a method, a page action or an API route."
    );
  }
}

/** What `redirect` gives: the one outcome that a method may return too. */
export type Redirect = Outcome & { readonly location: string };

/** Takes a thrown outcome for a returned one, so that a function such as `requireUser` can answer for its caller. */
export function orThrownOutcome<Value>(work: () => MaybePromise<Value>): MaybePromise<Value | Outcome> {
  try {
    const result = work();
    return isPromise(result) ? Promise.resolve(result).catch(asOutcome) : result;
  } catch (error) {
    return asOutcome(error);
  }
}

function asOutcome(thrown: unknown): Outcome {
  if (thrown instanceof Outcome) return thrown;
  throw thrown;
}
