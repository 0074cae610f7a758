import { andThen, type MaybePromise } from "../maybe-promise.ts";
import { sealMap } from "../methods/result.ts";
import type { Change } from "../state/advance.ts";
import type { Turn } from "./turn.ts";

/** The change that gives a new instance its state. */
export function initialChange(turn: Turn, data?: unknown): MaybePromise<Change> {
  return andThen(turn.instance.behaviour.initialState(turn.context, data), (state) => ({
    diffs: sealMap(state, "initialState"),
  }));
}
