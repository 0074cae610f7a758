// Gives a component its first state: in the turn that shows it, or with `loading` beside the mailbox.

import type { JsonMap } from "../../../packages/protocol/json.ts";
import type { Cell } from "../../core/instance/cell.ts";
import { COMPONENT_GONE } from "../../platform/errors.ts";
import { andThen, isPromise, type MaybePromise } from "../../platform/maybe-promise.ts";
import { NO_DIFFS } from "../../values/advance.ts";
import { sealState } from "../../values/seal.ts";
import type { Definition } from "./component.ts";
import type { Draft } from "./draft.ts";
import { Loads } from "./loads.ts";
import { Placed } from "./placed.ts";

/** Never throws or rejects: a failure goes into the draft. Gives a promise if the turn has to wait. */
export function startComponent(draft: Draft, cell: Cell, { name, behaviour, loading }: Definition): MaybePromise<void> {
  const source = `The initialState of <${name}>`;
  const branch = draft.turn.branch(cell);
  const succeed = (state: JsonMap) => {
    draft.turn.join(branch);
    draft.apply(cell, { diffs: NO_DIFFS, newState: state });
  };
  const fail = (error: unknown) => {
    branch.drop(error);
    draft.fail(cell, error);
  };
  try {
    const initial = behaviour.initialState(branch.context, cell.part(Placed).props);
    const state = andThen(initial, (given) => {
      const sealed = sealState(given, source, true);
      branch.checkFirstState(sealed);
      return sealed;
    });
    if (!isPromise(state)) return succeed(state);
    if (!loading) return state.then(succeed, fail);
    return cell.instance.page.part(Loads).start(draft.turn, branch, state, source);
  } catch (error) {
    return fail(error);
  }
}

/** Resolves to whether a stored component could be fitted to its present `stateVersion`. */
export function migrateComponent(draft: Draft, cell: Cell, { name, behaviour }: Definition): MaybePromise<boolean> {
  const branch = draft.turn.branch(cell);
  const source = `The migrate of <${name}>`;
  const finish = (migrated: unknown) => {
    if (migrated === undefined) {
      branch.drop(COMPONENT_GONE);
      return false;
    }
    draft.apply(cell, { diffs: NO_DIFFS, newState: sealState(migrated, source, true) });
    draft.turn.join(branch);
    return true;
  };
  const fail = (error: unknown) => {
    branch.drop(error);
    cell.instance.logFailure(source, error);
    return false;
  };
  try {
    const fitted = andThen(behaviour.migrate?.(structuredClone(cell.state), cell.stateVersion, branch.context), finish);
    return isPromise(fitted) ? fitted.then(undefined, fail) : fitted;
  } catch (error) {
    return fail(error);
  }
}
