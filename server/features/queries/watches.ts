// The watches of one cell, and their stored form.
import { type Json, type JsonMap, own } from "../../../packages/protocol/json.ts";
import type { Cell } from "../../core/instance/cell.ts";
import type { Part } from "../../core/instance/parts.ts";
import { QueryCache } from "./cache.ts";
import { argOf } from "./query.ts";
import { Watch } from "./watch.ts";

/** `mark` is there when the record leaves the value out, and `isShown` when the browser holds it. */
export type WatchRecord = {
  readonly query: string;
  readonly key: string;
  readonly mark?: string;
  readonly isShown?: boolean;
};

export class Watches implements Part {
  readonly format = 2;
  readonly byKey = new Map<string, Watch>();
  /** For a restored cell: the watches whose values its record left out. */
  #missing: Map<Watch, WatchRecord> | undefined;
  readonly #cell: Cell;

  constructor(cell: Cell) {
    this.#cell = cell;
  }

  set(as: string, watch: Watch | undefined): void {
    const earlier = this.byKey.get(as);
    if (earlier) {
      earlier.isActive = false;
      earlier.stop();
    }
    if (watch) this.byKey.set(as, watch);
    else this.byKey.delete(as);
    this.#cell.instance.keeper?.changed();
    if (!watch) return;
    watch.isActive = true;
    // The handler may not have put the value into the state.
    if (!watch.isHeld) watch.given = undefined;
    this.#follow(watch);
  }

  follow(): void {
    for (const watch of this.byKey.values()) this.#follow(watch);
  }

  inspect(): object {
    return {
      queries: [...this.byKey.values()].map(({ as, query, key }) => ({ as, name: query.name, arg: argOf(key) })),
    };
  }

  /** Every watcher would otherwise store the same value again. */
  get omittedKeys(): string[] {
    return [...this.byKey.values()].filter((watch) => watch.isHeld).map(({ as }) => as);
  }

  toRecord(): JsonMap {
    const { shown } = this.#cell;
    const records = [...this.byKey.values()].map((watch): [string, WatchRecord] => {
      const { as, query, key, given } = watch;
      const held = given && watch.isHeld && { mark: given.mark, isShown: own(shown, as) === given.value };
      return [as, this.#missing?.get(watch) ?? { query: query.name, key, ...held }];
    });
    return { watches: Object.fromEntries(records) };
  }

  /** False if this release has no query of that name. */
  restore(as: string, record: WatchRecord): boolean {
    const query = this.#cell.instance.runtime.service(QueryCache).find(record.query);
    if (!query) return false;
    const watch = new Watch(this.#cell, as, query, record.key);
    watch.isActive = true;
    this.byKey.set(as, watch);
    if (record.mark) this.#missing = (this.#missing ?? new Map()).set(watch, record);
    return true;
  }

  /** It waits through failed loads, since there is no last value to go on with. */
  async refill(): Promise<JsonMap> {
    const cell = this.#cell;
    const unsent: Record<string, Json> = {};
    for (const [watch, { mark, isShown }] of this.#missing ?? []) {
      if (watch.entry && !watch.entry.version)
        await new Promise<void>((resolve) => {
          watch.onVersion = resolve;
        });
      const version = watch.entry?.version;
      if (!version) return {};
      const { diffs } = version.changeFor(watch.as);
      const isInStep = cell.shown === cell.state;
      watch.given = version;
      cell.state = Object.freeze({ ...cell.state, ...diffs });
      this.#missing?.delete(watch);
      if (isShown && mark === version.mark) cell.shown = isInStep ? cell.state : { ...cell.shown, ...diffs };
      else if (!cell.behaviour.isPrivate) Object.assign(unsent, diffs);
    }
    return unsent;
  }

  #follow(watch: Watch): void {
    if (!this.#cell.isAwake) watch.stop();
    else if (watch.start().version !== watch.given) watch.notify();
  }
}
