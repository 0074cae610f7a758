import { andThen, type MaybePromise } from "../maybe-promise.ts";
import { readResult } from "../methods/result.ts";
import type { Change } from "../state/advance.ts";
import { sealMap } from "../state/seal.ts";
import type { Turn } from "./turn.ts";

/** The change that gives a new instance its state. */
export function initialChange(turn: Turn, data?: unknown): MaybePromise<Change> {
  const { behaviour, params } = turn.instance;
  return andThen(behaviour.initialState(turn.context, data), (initial) => {
    const state = sealMap(initial, "initialState");
    return andThen(behaviour.onQuery?.(state, params, turn.context), (result) => {
      const change = readResult(result, "onQuery", state);
      return change ? { diffs: { ...state, ...change.diffs }, newState: change.newState } : { diffs: state };
    });
  });
}
