// What one turn does to the cells of a page, held back until it commits.

import type { JsonMap } from "../../../packages/protocol/json.ts";
import type { Cell } from "../../core/instance/cell.ts";
import type { Turn } from "../../core/instance/turn.ts";
import type { AnyMethod } from "../../core/methods/method.ts";
import { messageOf } from "../../platform/errors.ts";
import type { Change } from "../../values/advance.ts";
import { Restarts } from "./restart.ts";
import { hasWork, makesWork } from "./work-done.ts";

export class Draft {
  readonly turn: Turn;
  /** For a page whose state is not private: what the core is to apply to it. */
  pageChange: Change | undefined;
  /** The cells whose state changes. */
  states: Map<Cell, JsonMap> | undefined;
  /** The cells whose state a method of the app changes for the first time. */
  worked: Set<Cell> | undefined;
  /** The components whose `initialState` threw. */
  failures: Map<Cell, Error> | undefined;
  /** The components that this turn has started or taken from a record, by place. */
  started: Map<string, Cell> | undefined;
  /** Branches of earlier turns, which outlive this one if it fails. */
  joining: Turn[] | undefined;
  /** The page's own state is apart from `states`, which most turns then do without. */
  pageState: JsonMap;
  #ids: Set<string> | undefined;
  /** The items of a JSON list. */
  #actions = "";
  #restarts: Set<Cell> | undefined;

  constructor(turn: Turn) {
    this.turn = turn;
    this.pageState = turn.instance.page.state;
  }

  /** The components that are to end, and have a new one take their place. */
  get restarts(): ReadonlySet<Cell> | undefined {
    return this.turn.cell.id ? this.turn.findPart(Restarts)?.cells : this.#restarts;
  }

  get actions(): string | undefined {
    return this.#actions ? `[${this.#actions}]` : undefined;
  }

  get changesState(): boolean {
    return this.pageState !== this.turn.instance.page.state || !!this.states || !!this.failures || !!this.restarts;
  }

  /** Undefined for a component that has none yet. */
  stateOf(cell: Cell): JsonMap | undefined {
    return cell.id ? (this.states?.get(cell) ?? (cell.hasStarted ? cell.state : undefined)) : this.pageState;
  }

  /** `method` is the one that made the change, if any did. */
  apply(cell: Cell, change: Change | undefined, method?: AnyMethod): void {
    if (!change) return;
    this.addActions(change.actions);
    const before = this.stateOf(cell);
    const isSame = !change.newState && cell.hasStarted && before && addsNothing(before, change.diffs);
    const state = change.newState ?? (isSame ? before : Object.freeze({ ...before, ...change.diffs }));
    if (!cell.id) this.pageState = state;
    else if (state !== before) this.states = (this.states ?? new Map()).set(cell, state);
    if (cell.behaviour.isPrivate) {
      if (method && state !== before && !hasWork(cell) && makesWork(method))
        this.worked = (this.worked ?? new Set()).add(cell);
      return;
    }
    const earlier = this.pageChange;
    this.pageChange = earlier ? { diffs: { ...earlier.diffs, ...change.diffs }, newState: state } : change;
  }

  hasWork(cell: Cell): boolean {
    return hasWork(cell) || !!this.worked?.has(cell);
  }

  joinAtCommit(branch: Turn): void {
    this.turn.copyWrites(branch);
    this.joining ??= [];
    this.joining.push(branch);
  }

  /** `actions` is a list as JSON. */
  addActions(actions: string | undefined): void {
    const items = actions?.slice(1, -1);
    if (items) this.#actions += this.#actions ? `,${items}` : items;
  }

  /** For a turn of the page that shows what the turns of its components did. */
  addRestart(cell: Cell): void {
    this.#restarts = (this.#restarts ?? new Set()).add(cell);
  }

  /** False if a component of this turn has it. */
  takeId(id: string): boolean {
    this.#ids ??= new Set();
    return this.#ids.size < this.#ids.add(id).size;
  }

  fail(cell: Cell, error: unknown): void {
    this.failures = (this.failures ?? new Map()).set(cell, asError(error));
  }
}

function addsNothing(state: JsonMap, diffs: JsonMap): boolean {
  for (const key in diffs) if (diffs[key] !== state[key] || !Object.hasOwn(state, key)) return false;
  return true;
}

export function asError(thrown: unknown): Error {
  const isError = Object.prototype.toString.call(thrown) === "[object Error]" || thrown instanceof Error;
  return isError ? (thrown as Error) : new Error(messageOf(thrown), { cause: thrown });
}
