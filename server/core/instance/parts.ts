// What a feature may hang on a cell or a turn, and what the core then asks of it.

import type { JsonMap } from "../../../packages/protocol/json.ts";
import type { Refusal } from "../../platform/errors.ts";
import type { MaybePromise } from "../../platform/maybe-promise.ts";
import type { Change } from "../../values/advance.ts";
import type { Cell } from "./cell.ts";
import type { Turn } from "./turn.ts";

/** What a feature hangs on one cell. It is made on first use, so a page without the feature pays nothing. */
export interface Part {
  /** It holds something that only this process has, so the instance cannot move. */
  readonly pins?: boolean;
  /** The cell has changed phase. */
  follow?(): void;
  /** The cell has left this process, and its last handler has run. */
  cleanUp?(): Promise<void>;
  /** The fields that it adds to the cell's record. */
  toRecord?(): JsonMap;
  /** The lowest record format that can hold those fields, if that is not 1. */
  readonly format?: number;
  /** Keys of the state that the record leaves out, since `refill` can get their values back. */
  readonly omittedKeys?: readonly string[];
  /** Puts them back into a restored cell. Resolves to the diffs that its browser lacks, or once the cell has left. */
  refill?(): Promise<JsonMap>;
  /** The fields that it adds to what `app.inspect()` says of the cell. */
  inspect?(): object;
}

/** Stands between the cells of an instance and its browser. At most one part of the page is one. */
export interface Presenter {
  /**
   * Runs after the handler of each turn, and as part of it. It takes the change of the turn's cell, and gives the one
   * for the page.
   */
  present(turn: Turn, change: Change | undefined): MaybePromise<Change>;
  /** For turns that are shown together. */
  gather(): Gathering;
  /** Where an `update` from the browser belongs, if not to the cell that it names, as it is. */
  route(named: Cell, req: JsonMap): { cell: Cell; req: JsonMap } | Refusal | undefined;
  /** The keys that it adds to the browser's state. */
  snapshot(): JsonMap;
}

/** The changes of several turns that have yet to commit. */
export interface Gathering {
  /** The state that the turns so far have left. */
  stateOf(cell: Cell): JsonMap;
  /** Does what `present` does before any view runs. Gives the function that keeps the result, once the turn has succeeded. */
  take(turn: Turn, change: Change | undefined): MaybePromise<() => void>;
  /** Runs the views as part of `showing`, and gives the page's change for these turns. */
  present(showing: Turn, turns: readonly Turn[]): MaybePromise<Change>;
}

export type PartKind<Made extends Part> = new (cell: Cell) => Made;

/** Diffs that a feature adds to those of a turn's handlers. */
export type LateChanges = readonly (readonly [cell: Cell, change: Change])[];

/**
 * What a feature hangs on one turn: what it has to remember, and the steps that it takes part in. Parts take each step in
 * the order that they were made. The last three steps are only for parts of a trunk.
 */
export interface TurnPart {
  /** In a turn that gives a cell its first state: throws if that state will not do. */
  checkFirstState?(state: JsonMap): void;
  /** Runs once every handler of the turn has succeeded, and before any view. */
  lastStep?(): MaybePromise<LateChanges>;
  /** Runs at the commit, when nothing may throw any more, and before the frame that has these DOM actions. */
  beforeFrame?(actions: string | undefined): void;
  /** Calls `run` once the browser has fetched what this part left for it, which the end of the instance would lose. */
  whenFetched?(run: () => void): void;
}

export type TurnPartKind<Made extends object> = new (turn: Turn) => Made;
