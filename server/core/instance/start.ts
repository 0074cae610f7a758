import { andThen, type MaybePromise } from "../../platform/maybe-promise.ts";
import type { Change } from "../../values/advance.ts";
import { sealState } from "../../values/seal.ts";
import { readResult } from "../methods/result.ts";
import type { Turn } from "./turn.ts";

/** The change that gives a new instance its state. */
export function initialChange(turn: Turn, data?: unknown): MaybePromise<Change> {
  const { behaviour } = turn.cell;
  const { params } = turn.instance;
  return andThen(behaviour.initialState(turn.context, data), (initial) => {
    const state = sealState(initial, "initialState", behaviour.isPrivate);
    return andThen(behaviour.onQuery?.(state, params, turn.context), (result) => {
      const change = readResult(result, "onQuery", state, behaviour.isPrivate);
      const first = change ? { diffs: { ...state, ...change.diffs }, newState: change.newState } : { diffs: state };
      turn.checkFirstState({ ...change?.newState, ...first.diffs });
      return first;
    });
  });
}
