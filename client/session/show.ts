// Shows a state, the outcome of the calls that it answers, and DOM actions.
import type { ActionTree } from "../../packages/protocol/actions.ts";
import { own } from "../../packages/protocol/json.ts";
import { VIEW_KEY } from "../../packages/protocol/view.ts";
import { runActions } from "../actions/run.ts";
import { load, parts } from "../base/parts.ts";
import { emit, report } from "../base/report.ts";
import { bindTree } from "../bindings/bind.ts";
import { settle } from "../bindings/settle.ts";
import { whileUpdating } from "../bindings/side-effects.ts";
import type { Failure } from "../connection/queue.ts";
import { asAnswerTo } from "../controls/typing.ts";
import type { PageCall } from "../events/call.ts";
import { reviewErrors } from "../forms/errors.ts";
import { root, setValue, type Value } from "../state/scope.ts";

export function showView(): void {
  if (parts.view) parts.view.show();
  else if (own(root.value, VIEW_KEY)) load("view");
}

function showState(state: Value): void {
  const isFirst = root.value === undefined;
  setValue(root, state);
  if (isFirst) bindTree(document.documentElement, root);
  showView();
}

/** `madeAt` is that of the call which it answers, if it does. */
export function show(
  state: Value,
  answered: readonly PageCall[],
  madeAt: number | undefined,
  actions: readonly ActionTree[] = [],
): void {
  parts.optimistic?.lift(actions);
  // What other code changed since the last update must be bound before this one is shown.
  settle();
  asAnswerTo(madeAt, () =>
    whileUpdating(() => {
      showState(state);
      for (const { release } of answered) release(true);
      settle();
      reviewErrors();
      for (const { onSettled } of answered) onSettled?.();
      runActions(actions);
    }),
  );
  emit("update", { state });
}

export function showFailure(failure: Failure, failed?: PageCall): void {
  const { code, message, fields, stack } = failure;
  // A form that is refused is still being filled in.
  failed?.release(false, (fields || /^page_/.test(code)) && failed.element instanceof HTMLFormElement);
  settle();
  failed?.onSettled?.(failure);
  report({ code, message, fields, stack, method: failed?.method, element: failed?.element });
}
