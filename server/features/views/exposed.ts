// The values that the bindings of a view show, as keys of the browser's state.

import { diff } from "../../../packages/protocol/diff.ts";
import type { Json, JsonMap } from "../../../packages/protocol/json.ts";
import { own } from "../../../packages/protocol/json.ts";
import type { Cell } from "../../core/instance/cell.ts";
import { BadResult, messageOf } from "../../platform/errors.ts";
import { type Exposure, gatherExposed } from "../jsx/exposure.ts";

export class Exposed {
  static readonly NONE = new Exposed([], []);

  readonly shown: JsonMap;
  readonly #exposures: readonly Exposure[];
  readonly #values: readonly Json[];
  #models: Map<string, Exposure> | undefined;

  private constructor(exposures: readonly Exposure[], values: readonly Json[]) {
    this.#exposures = exposures;
    this.#values = values;
    this.shown = gatherExposed(exposures, values);
  }

  /** Itself, if nothing has changed. */
  next(exposures: readonly Exposure[], stateOf: (cell: Cell) => unknown): Exposed {
    if (exposures.length === 0) return Exposed.NONE;
    let isSame = exposures.length === this.#exposures.length;
    try {
      const values = exposures.map((exposure, at) => {
        const value = exposure.read(stateOf(exposure.cell), this.#values[at]);
        isSame &&= exposure === this.#exposures[at] && value === this.#values[at];
        return value;
      });
      return isSame ? this : new Exposed(exposures, values);
    } catch (error) {
      throw new BadResult(messageOf(error));
    }
  }

  /** The `wb-model` that the browser knows by this path. */
  modelAt(path: string): Exposure | undefined {
    this.#models ??= new Map(
      this.#exposures.filter(({ isModel }) => isModel).map((each) => [each.shownKeys.join("."), each]),
    );
    return this.#models.get(path);
  }

  /** The entries of a patch from `before`, or from whatever the browser holds. */
  entriesSince(before: Exposed | undefined): string[] {
    const held = before?.shown ?? {};
    const gone = Object.keys(held).filter((key) => !Object.hasOwn(this.shown, key));
    const changes = Object.entries(this.shown).map(([key, value]) => [key, diff(own(held, key), value)] as const);
    return [...changes, ...gone.map((key) => [key, ["-"]] as const)]
      .filter(([, patch]) => patch !== undefined)
      .map(([key, patch]) => `${JSON.stringify(key)}:${JSON.stringify(patch)}`);
  }
}
