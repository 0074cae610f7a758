// The requests that this process is answering for each session, since a slow one replies with what it read long ago.

export interface Overlap {
  /** How many are under way. */
  requests: number;
  /** How many have changed the session since the first of them began. */
  changes: number;
}

export class Overlaps {
  /** By the time at which the session began. Two that share it only take more care than they need to. */
  readonly #bySession = new Map<number, Overlap>();

  enter(begunAt: number): Overlap {
    const overlap = this.#bySession.get(begunAt) ?? { requests: 0, changes: 0 };
    this.#bySession.set(begunAt, overlap);
    overlap.requests++;
    return overlap;
  }

  leave(begunAt: number): void {
    const overlap = this.#bySession.get(begunAt);
    if (overlap && --overlap.requests === 0) this.#bySession.delete(begunAt);
  }
}
