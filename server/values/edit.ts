import { type Draft, Immer } from "immer";
import { putOwn } from "../../packages/protocol/json.ts";
import { BadResult } from "../platform/errors.ts";
import { isPromise } from "../platform/maybe-promise.ts";

// Sealing freezes the result later. Left on, immer would freeze objects that the caller still owns.
const immer = new Immer({ autoFreeze: false });

/**
 * Mutate a draft of the state and get the diffs.
 *
 * @example
 * return [edit(state, (draft) => { draft.todos.push(todo); })];
 */
export function edit<State extends object>(state: State, recipe: (draft: Draft<State>) => unknown): Partial<State> {
  const before = state as Record<string, unknown>;
  // What the recipe returns is dropped, so that `(draft) => draft.count++` works.
  const after = immer.produce(state, (draft: Draft<State>) => {
    const returned = recipe(draft);
    if (!isPromise(returned)) return;
    returned.then(undefined, () => {});
    throw new BadResult("The function given to edit() cannot be async. Await first, then edit.");
  }) as Record<string, unknown>;

  const diffs: Record<string, unknown> = {};
  for (const key of Object.keys(after)) if (after[key] !== before[key]) putOwn(diffs, key, after[key]);
  for (const key of Object.keys(before)) {
    if (!Object.hasOwn(after, key)) {
      throw new BadResult(`edit() cannot delete the top-level key "${key}", since diffs are merged. Set it to null.`);
    }
  }
  return diffs as Partial<State>;
}
