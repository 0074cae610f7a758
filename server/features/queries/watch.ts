import { type JsonMap, own } from "../../../packages/protocol/json.ts";
import type { Cell } from "../../core/instance/cell.ts";
import type { Turn } from "../../core/instance/turn.ts";
import type { Work } from "../../core/instance/work.ts";
import type { Change } from "../../values/advance.ts";
import { QueryCache } from "./cache.ts";
import type { Entry, Watcher } from "./entry.ts";
import type { Query } from "./query.ts";
import type { Version } from "./version.ts";

/**
 * One key of a state that a query keeps current. It is its own mailbox item, and takes the newest version when its turn
 * comes, so at most one ever waits.
 */
export class Watch implements Watcher, Work {
  readonly cell: Cell;
  readonly as: string;
  readonly query: Query;
  readonly key: string;
  /** Undefined while the cell sleeps. */
  entry: Entry | undefined;
  /** The version that it last gave. */
  given: Version | undefined;
  /** Its turn has committed. Till then it only holds the entry. */
  isActive = false;
  /** For a restored cell, which cannot go on without a value. */
  onVersion: (() => void) | undefined;
  #isQueued = false;

  constructor(cell: Cell, as: string, query: Query, key: string) {
    this.cell = cell;
    this.as = as;
    this.query = query;
    this.key = key;
  }

  get source(): string {
    return `The query "${this.query.name}"`;
  }

  /** The watches of a page with views that wait in a row are shown together, whichever queries they are of. */
  get cause(): object | undefined {
    return this.cell.instance.presenter && Watch;
  }

  /** The state still has the value that it gave. A method may have put another there. */
  get isHeld(): boolean {
    return !!this.given && own(this.cell.state, this.as) === this.given.value;
  }

  start(): Entry {
    this.entry ??= this.cell.instance.runtime.service(QueryCache).watch(this.query, this.key, this);
    return this.entry;
  }

  stop(): void {
    this.entry?.remove(this);
    this.entry = undefined;
    this.onVersion?.();
  }

  notify(): void {
    const { cell } = this;
    const { mailbox, runtime, isTemporary } = cell.instance;
    if (!this.entry?.version) return;
    this.onVersion?.();
    if (!this.isActive || this.#isQueued || runtime.stopping || isTemporary) return;
    this.#isQueued = true;
    // Past the limit of the queue, since nothing would bring a dropped one back.
    mailbox.post(cell, this, Number.POSITIVE_INFINITY);
  }

  run({ state }: Turn): Change | undefined {
    this.#isQueued = false;
    return this.isActive ? this.take(state) : undefined;
  }

  done(): void {
    if (!this.entry) this.#isQueued = false;
  }

  /** The change that brings `state` up to date, if it needs one. */
  take(state: JsonMap): Change | undefined {
    const version = this.entry?.version;
    if (!version) return undefined;
    if (!this.cell.behaviour.isPrivate) version.checkJson(this.source);
    this.given = version;
    return own(state, this.as) === version.value && Object.hasOwn(state, this.as)
      ? undefined
      : version.changeFor(this.as);
  }
}
