// For wb-model in rows without wb-by: lets the server tell when an index has come to mean another row.
import { equal, isList, type Json, own } from "../../packages/protocol/json.ts";
import { readKeys, type Step } from "../../packages/protocol/path.ts";
import { marksAround, type RowMarks } from "../../packages/protocol/row-marks.ts";
import { settle } from "../bindings/settle.ts";
import { refreshLater, typingOf } from "../controls/typing.ts";
import { resolve, root, type Scope, stepsTo, type Value } from "../state/scope.ts";

/** The state as it was when each control's latest edit began. */
const statesAtEdit = new WeakMap<Element, Value>();
/** For each control, whether a row of its latest edit has changed since. */
const checks = new WeakMap<Element, () => boolean>();

function follow(state: Value, steps: readonly Step[]): Value {
  return steps.reduce<Value>((value, step) => {
    if (typeof step === "string") return own(value, step);
    return isList(value) ? value.find((item) => readKeys(item, step.by.split(".")) === step.key) : undefined;
  }, state);
}

/** The unkeyed rows that a path goes through, each as the steps to its list and its index. */
function unkeyedRows(scope: Scope, path: readonly string[]): [steps: Step[], index: number][] {
  const [{ parent, list, by, key }] = resolve(scope, path);
  if (!parent || !list) return [];
  const outer = unkeyedRows(parent, list);
  return by ? outer : [...outer, [stepsTo(parent, list), key as number]];
}

/** Call it at each edit, before the edit is noted. */
export function markRows(control: Element, scope: Scope, path: readonly string[]): RowMarks[] | undefined {
  const { editedAt, pending } = typingOf(control);
  // Typing that goes on through one debounce is one edit, meant for the row where it began.
  if (editedAt !== Number.POSITIVE_INFINITY || !statesAtEdit.has(control)) statesAtEdit.set(control, root.value);
  const state = statesAtEdit.get(control);
  const rows = unkeyedRows(scope, path);
  checks.set(control, () =>
    rows.some(([steps, index]) => own(follow(state, steps), index) !== own(follow(root.value, steps), index)),
  );

  const found = rows.flatMap(([steps, index]) => {
    const list = follow(state, steps);
    if (!isList(list)) return [];
    // With an edit of its own on the way, the server's row no longer reads like this one.
    const unique = !pending && list.filter((item: Json) => equal(item, list[index])).length === 1;
    return { step: steps.length, length: list.length, marks: marksAround(list, index), unique };
  });
  return found.length > 0 ? found : undefined;
}

/** A refused text is usually kept for mending, but this control may have come to show another row. */
export function dropIfMoved(control: Element): void {
  const typing = typingOf(control);
  if (!checks.get(control)?.() || typing.pending || typing.editedAt === Number.POSITIVE_INFINITY) return;
  typing.editedAt = 0;
  refreshLater(control);
  settle();
}
