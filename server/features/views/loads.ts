// The `initialState` of components with `loading`, which runs beside the mailbox.

import type { JsonMap } from "../../../packages/protocol/json.ts";
import type { Cell } from "../../core/instance/cell.ts";
import type { Part } from "../../core/instance/parts.ts";
import type { Turn } from "../../core/instance/turn.ts";
import type { Work } from "../../core/instance/work.ts";
import { ENDED } from "../../platform/errors.ts";
import { withTimeout } from "../../platform/timer.ts";
import { type Change, NO_DIFFS } from "../../values/advance.ts";
import { Runaway } from "../jsx/renderer.ts";
import type { Draft } from "./draft.ts";
import { Placed } from "./placed.ts";

type Load = { readonly branch: Turn; readonly source: string } & (
  | { readonly newState: JsonMap }
  | { readonly error: unknown }
);

/** The change that shows loads which have ended. */
export class Arrival implements Change {
  readonly diffs = NO_DIFFS;
  readonly #loads: readonly Load[];

  constructor(loads: readonly Load[]) {
    this.#loads = loads;
  }

  applyTo(draft: Draft): void {
    for (const load of this.#loads) {
      const { branch } = load;
      if ("error" in load) draft.fail(branch.cell, load.error);
      else {
        draft.joinAtCommit(branch);
        draft.apply(branch.cell, { diffs: NO_DIFFS, newState: load.newState });
      }
    }
  }
}

/** Loads that end together are shown by one turn. With a turn each, a thousand rows would go through the page a thousand times. */
export class Loads implements Part {
  readonly #page: Cell;
  #ended: Load[] = [];
  readonly #running = new Set<(reason: unknown) => void>();

  constructor(page: Cell) {
    this.#page = page;
  }

  /** `branch` is the component's own part of the turn that shows it. */
  start(showing: Turn, branch: Turn, state: PromiseLike<JsonMap>, source: string): void {
    const { cell, instance } = branch;
    const placed = cell.part(Placed);
    const outcome = withTimeout(
      this.#untilCleanUp(state),
      instance.runtime.settings.limits.handlerTimeoutMs,
      source,
    ).then(
      (newState): Load => ({ branch, source, newState }),
      (error: unknown): Load => ({ branch, source, error }),
    );
    placed.pins = true;
    showing.onCommit(async () => {
      // Sleep would abort the load's signal, and the page would wake to a failure.
      const release = instance.isTemporary ? undefined : instance.runtime.registry.hold(instance);
      const load = await outcome;
      placed.pins = false;
      release?.();
      if (cell.isGone || !instance.isResident || instance.isTemporary) return branch.drop(undefined);
      if ("error" in load) branch.drop(load.error);
      if (this.#ended.push(load) === 1) this.#post(source, () => this.#ended.splice(0));
    });
  }

  /** The deadline of a load that hangs must not keep the process from ending. */
  async cleanUp(): Promise<void> {
    for (const abandon of this.#running) abandon(ENDED);
  }

  #untilCleanUp(state: PromiseLike<JsonMap>): Promise<JsonMap> {
    return new Promise((resolve, reject) => {
      this.#running.add(reject);
      state.then(resolve, reject).then(() => this.#running.delete(reject));
    });
  }

  #post(source: string, take: () => Load[]): void {
    const { instance } = this.#page;
    let loads: Load[] | undefined;
    const run = () => {
      loads = take();
      return new Arrival(loads.filter(({ branch }) => !branch.cell.isGone));
    };
    const done: Work["done"] = (failure) => {
      // One view that throws must not keep the others from being shown.
      const triesEach =
        failure && loads && loads.length > 1 && !(failure.error instanceof Runaway) && instance.isResident;
      for (const load of loads ?? take()) {
        if (triesEach) this.#post(load.source, () => [load]);
        else if (failure || load.branch.isOpen) load.branch.drop(failure?.error);
      }
    };
    // Past the limit of the queue, since a load that was dropped would show as loading for ever.
    instance.mailbox.post(this.#page, { source, run, done }, Number.POSITIVE_INFINITY);
  }
}
