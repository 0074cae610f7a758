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
import { keepingDrafts } from "./drafts.ts";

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

interface Update {
  readonly state: Value;
  readonly answered?: readonly PageCall[];
  /** That of the call which it answers, if it does. */
  readonly madeAt: number | undefined;
  readonly actions?: readonly ActionTree[] | undefined;
  /** It is no change to what shows but stands in its place, and may come from other code. */
  readonly isWhole?: boolean;
  /** Changes the markup to go with it. */
  readonly showMarkup?: () => void;
}

export function show({ state, answered = [], madeAt, actions = [], isWhole, showMarkup }: Update): void {
  const change = () => {
    showMarkup?.();
    showState(state);
    for (const { release } of answered) release(true);
    settle();
  };
  parts.optimistic?.lift(actions);
  // What other code changed since the last update must be bound before this one is shown.
  settle();
  asAnswerTo(madeAt, () =>
    whileUpdating(() => {
      if (isWhole) keepingDrafts(change);
      else change();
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
