import { equal, type JsonMap } from "../../../packages/protocol/json.ts";
import { andThen } from "../../platform/maybe-promise.ts";
import { sealState } from "../../values/seal.ts";
import type { Instance } from "../instance/instance.ts";
import type { Work } from "../instance/work.ts";

/**
 * Wakes a restored instance and fits it to this release's code: `migrate` if its `stateVersion` differs, and the
 * derived values in any case. One that cannot be fitted is ended, and its page starts afresh.
 */
export function fitToRelease(instance: Instance): Promise<void> {
  const { page, runtime } = instance;
  const { behaviour, stateVersion: from } = page;
  const isCurrent = from === behaviour.stateVersion;
  let refilled: JsonMap = {};
  const run: Work["run"] = (turn) => {
    if (isCurrent) return { diffs: refilled };
    return andThen(behaviour.migrate?.(structuredClone(page.state), from, turn.context), (migrated) => {
      if (migrated === undefined) return void runtime.registry.end(instance, undefined, false);
      const state = sealState(migrated, "The result of migrate", behaviour.isPrivate);
      const { state: old, shown } = page;
      const isDropped = (key: string) =>
        Object.hasOwn(old, key) && !Object.hasOwn(state, key) && !behaviour.derivations.some(([name]) => name === key);
      turn.onCommit(() => {
        page.stateVersion = behaviour.stateVersion;
        // No patch removes them, since the old markup may show them until the tab reloads and takes a snapshot.
        const kept = Object.entries(page.shown).filter(([key]) => !isDropped(key));
        page.state = state;
        page.shown = Object.fromEntries(kept);
      });
      // What the old release chose not to send stays unsent.
      const sent = Object.entries(state).filter(
        ([key, value]) =>
          !Object.hasOwn(old, key) ||
          Object.hasOwn(refilled, key) ||
          (Object.hasOwn(shown, key) && !equal(old[key], value)),
      );
      return { diffs: Object.fromEntries(sent), newState: state };
    });
  };
  return new Promise((resolve) => {
    // With a short grace it could fall asleep before its turn, and never be fitted.
    const release = runtime.registry.hold(instance);
    const done: Work["done"] = (failure) => {
      if (failure || page.stateVersion !== behaviour.stateVersion) runtime.registry.end(instance, undefined, false);
      release();
      resolve();
    };
    instance.mailbox.post(page, { source: isCurrent ? "derived" : "migrate", run, done }, 1);
    runtime.registry.renew(instance);
    refill(instance)?.then((diffs) => {
      refilled = diffs;
      if (!instance.isAwake) resolve();
    });
  });
}

/** Gets back what the record left out. That may take any time, so the mailbox waits and no handler's clock runs. */
function refill(instance: Instance): Promise<JsonMap> | undefined {
  const refills = instance.cells.flatMap(({ parts }) => parts.flatMap((part) => part.refill?.() ?? []));
  if (refills.length === 0) return undefined;
  instance.mailbox.pause();
  return Promise.all(refills).then((diffs) => {
    // The scheduler runs it later, so the caller has the diffs by then.
    if (instance.isAwake) instance.mailbox.resume();
    return Object.assign({}, ...diffs);
  });
}
