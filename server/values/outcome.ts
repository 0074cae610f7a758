/** A result made by `empty`, `redirect`, `refresh`, `notFound` or `stream`. */
export abstract class Outcome {
  // Makes the type nominal, so that no data of `mount` is taken for one.
  declare private readonly isOutcome: true;
}

/** What `redirect` gives: the one outcome that a method may return too. */
export type Redirect = Outcome & { readonly location: string };
