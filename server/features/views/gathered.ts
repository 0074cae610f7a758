// What turns do to the cells of a page before any view runs.

import type { JsonMap } from "../../../packages/protocol/json.ts";
import type { Cell } from "../../core/instance/cell.ts";
import type { Gathering } from "../../core/instance/parts.ts";
import { Turn } from "../../core/instance/turn.ts";
import type { AnyMethod } from "../../core/methods/method.ts";
import { ENDED } from "../../platform/errors.ts";
import { andThen, isPromise, type MaybePromise } from "../../platform/maybe-promise.ts";
import type { Change } from "../../values/advance.ts";
import { Draft } from "./draft.ts";
import { runEmitted } from "./emit.ts";
import { Arrival } from "./loads.ts";

/** Puts a handler's change into its draft, and then what follows from it: the methods that it emits, and late changes. */
export function fill(draft: Draft, change: Change | undefined): MaybePromise<void> {
  if (change instanceof Arrival) change.applyTo(draft);
  else draft.apply(draft.turn.cell, change, draft.turn.method);
  const emitted = runEmitted(draft);
  return isPromise(emitted) ? emitted.then(() => runLastSteps(draft)) : runLastSteps(draft);
}

function runLastSteps(draft: Draft): MaybePromise<void> {
  const steps = draft.turn.lastSteps();
  if (!steps) return undefined;
  return andThen(steps, (late) => {
    for (const [cell, change] of late) draft.apply(cell, change);
  });
}

/** The draft of one turn among several. It starts from what the earlier ones left, and can be repeated on another draft. */
class Layer extends Draft {
  readonly #below: Draft;
  readonly #applied: [cell: Cell, change: Change, method: AnyMethod | undefined][] = [];

  constructor(turn: Turn, below: Draft) {
    super(turn);
    this.#below = below;
    this.pageState = below.pageState;
  }

  override stateOf(cell: Cell): JsonMap | undefined {
    return cell.id ? (this.states?.get(cell) ?? this.#below.stateOf(cell)) : this.pageState;
  }

  override apply(cell: Cell, change: Change | undefined, method?: AnyMethod): void {
    super.apply(cell, change, method);
    if (change) this.#applied.push([cell, change.actions ? { ...change, actions: undefined } : change, method]);
  }

  repeatOn(draft: Draft): void {
    for (const [cell, change, method] of this.#applied) draft.apply(cell, change, method);
    for (const cell of this.restarts ?? []) draft.addRestart(cell);
    draft.addActions(this.actions);
  }
}

export class Gathered implements Gathering {
  readonly #sum: Draft;
  readonly #layers = new Map<Turn, Layer>();
  readonly #render: (draft: Draft) => MaybePromise<Change>;

  constructor(page: Cell, render: (draft: Draft) => MaybePromise<Change>) {
    this.#sum = new Draft(new Turn(page));
    this.#render = render;
  }

  stateOf(cell: Cell): JsonMap {
    return this.#sum.stateOf(cell) ?? cell.state;
  }

  take(turn: Turn, change: Change | undefined): MaybePromise<() => void> {
    if (!turn.isOpen) throw ENDED;
    const layer = new Layer(turn, this.#sum);
    return andThen(fill(layer, change), () => () => {
      layer.repeatOn(this.#sum);
      this.#layers.set(turn, layer);
    });
  }

  present(showing: Turn, turns: readonly Turn[]): MaybePromise<Change> {
    const draft = new Draft(showing);
    for (const turn of turns) this.#layers.get(turn)?.repeatOn(draft);
    return this.#render(draft);
  }
}
