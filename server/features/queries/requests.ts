// What the handlers of one turn ask of queries. It takes effect in the turn's last step, and so in the same answer.
import type { LateChanges, TurnPart } from "../../core/instance/parts.ts";
import type { Turn } from "../../core/instance/turn.ts";
import type { MaybePromise } from "../../platform/maybe-promise.ts";
import { type Invalidation, QueryCache } from "./cache.ts";
import type { Entry } from "./entry.ts";
import type { Query } from "./query.ts";
import type { Watch } from "./watch.ts";
import { Watches } from "./watches.ts";

/** A write must not fail because reading it back is slow, so a call waits only this long for the fresh value. */
export const WRITER_WAIT_MS = 10_000;

/** At most `wantedMs`, and no more than half of the time that the turn has left. */
export function patienceOf({ trunk: { endsAt }, instance }: Turn, wantedMs: number): number {
  const leftMs = endsAt ? endsAt - performance.now() : instance.runtime.settings.limits.handlerTimeoutMs;
  return Math.min(wantedMs, leftMs / 2);
}

export class Requests implements TurnPart {
  /** By the address of their key. Undefined stands for `unwatch`. */
  readonly watches = new Map<string, Watch | undefined>();
  readonly #invalidated = new Map<Query, Set<string | undefined>>();
  readonly #turn: Turn;

  /** Undefined where the turn has no last step to come: it is over, or it gives a cell its first state. */
  static of({ trunk, cell, isOpen }: Turn): Requests | undefined {
    if (!isOpen || !cell.hasStarted) return undefined;
    const requests = trunk.part(Requests);
    return requests.#isOver ? undefined : requests;
  }

  #isOver = false;

  constructor(turn: Turn) {
    this.#turn = turn;
    // A handler that fails may have written first, and a load too many does no harm.
    turn.onDrop(() => this.#flush());
    turn.onCommit(() => this.#flush());
  }

  /** It waits for the handlers to end, since they may be inside a database transaction. */
  invalidate(query: Query, key: string | undefined): void {
    this.#invalidated.set(query, (this.#invalidated.get(query) ?? new Set<string | undefined>()).add(key));
  }

  hasInvalidated(query: Query, key: string | undefined): boolean {
    const keys = this.#invalidated.get(query);
    return !!keys && (keys.has(undefined) || keys.has(key));
  }

  #flush(own?: ReadonlySet<Entry>): Entry[] {
    this.#isOver = true;
    const invalidations = [...this.#invalidated].flatMap(([query, keys]) =>
      (keys.has(undefined) ? [undefined] : [...keys]).map((key): Invalidation => [query, key]),
    );
    this.#invalidated.clear();
    return this.#turn.instance.runtime.service(QueryCache).invalidate(invalidations, own);
  }

  /** Gives the fresh values. */
  lastStep(): MaybePromise<LateChanges> {
    const cells = this.#invalidated.size > 0 ? this.#turn.instance.cells : [];
    const standing = cells
      .flatMap((cell) => [...(cell.findPart(Watches)?.byKey.values() ?? [])])
      .filter(({ cell, as, query, key }) => this.hasInvalidated(query, key) && !this.watches.has(cell.addressOf(as)));
    const due = [...standing, ...[...this.watches.values()].filter((watch) => watch !== undefined)];
    const own = new Set(due.flatMap(({ entry }) => entry ?? []));
    const reloading = new Set(this.#flush(own));
    const take = () =>
      due.flatMap((watch) => {
        const change = watch.take({});
        return change ? [[watch.cell, change] as const] : [];
      });
    const waitMs = patienceOf(this.#turn, WRITER_WAIT_MS);
    const loads = [...own].flatMap(
      (entry) => ((reloading.has(entry) || !entry.version) && entry.pendingFor(waitMs)) || [],
    );
    return loads.length === 0 ? take() : Promise.all(loads).then(take);
  }
}
