// What the handlers of one turn ask of queries. It takes effect in the turn's last step, and so in the same answer.
import type { LateChanges, Turn } from "../../core/instance/turn.ts";
import type { MaybePromise } from "../../platform/maybe-promise.ts";
import { withDeadline } from "../../platform/timer.ts";
import { QueryCache } from "./cache.ts";
import type { Query } from "./query.ts";
import type { Watch } from "./watch.ts";
import { Watches } from "./watches.ts";

/** A write must not fail because reading it back is slow, so a call waits only this long for the fresh value. */
const MAX_WAIT_MS = 10_000;

const byTurn = new WeakMap<Turn, Requests>();

export class Requests {
  /** By the address of their key. Undefined stands for `unwatch`. */
  readonly watches = new Map<string, Watch | undefined>();
  readonly #invalidated: [query: Query, key: string | undefined][] = [];
  readonly #turn: Turn;

  /** Undefined where the turn has no last step to come: it is over, or it gives a cell its first state. */
  static of({ trunk, cell, isOpen }: Turn): Requests | undefined {
    if (!isOpen || !cell.hasStarted) return undefined;
    const requests = byTurn.get(trunk) ?? new Requests(trunk);
    return requests.#isOver ? undefined : requests;
  }

  #isOver = false;

  private constructor(turn: Turn) {
    this.#turn = turn;
    byTurn.set(turn, this);
    turn.lastStep = () => this.#freshValues();
    // A handler that fails may have written first, and a load too many does no harm.
    turn.onDrop(() => this.#flush());
    turn.onCommit(() => this.#flush());
  }

  /** It waits for the handlers to end, since they may be inside a database transaction. */
  invalidate(query: Query, key: string | undefined): void {
    if (!this.hasInvalidated(query, key)) this.#invalidated.push([query, key]);
  }

  hasInvalidated(query: Query, key: string | undefined): boolean {
    return this.#invalidated.some((each) => each[0] === query && (each[1] === undefined || each[1] === key));
  }

  #flush() {
    this.#isOver = true;
    const cache = this.#turn.instance.runtime.service(QueryCache);
    return this.#invalidated.splice(0).flatMap(([query, key]) => cache.invalidate(query, key));
  }

  #freshValues(): MaybePromise<LateChanges> {
    const { instance, endsAt } = this.#turn;
    const reloading = new Set(this.#flush());
    const standing = instance.cells.flatMap((cell) => [...(cell.findPart(Watches)?.byKey.values() ?? [])]);
    const due = [
      ...standing.filter(
        ({ cell, as, entry }) => entry && reloading.has(entry) && !this.watches.has(cell.addressOf(as)),
      ),
      ...[...this.watches.values()].filter((watch) => watch !== undefined),
    ];
    const take = () =>
      due.flatMap((watch) => {
        const change = watch.take({});
        return change ? [[watch.cell, change] as const] : [];
      });
    const loads = due.flatMap(
      ({ entry }) => (entry && (reloading.has(entry) || !entry.version) && entry.pending) || [],
    );
    if (loads.length === 0) return take();
    const leftMs = endsAt ? endsAt - performance.now() : instance.runtime.settings.limits.handlerTimeoutMs;
    return withDeadline(Promise.all(loads), Math.min(MAX_WAIT_MS, leftMs / 2), () => new Error()).then(take, take);
  }
}
