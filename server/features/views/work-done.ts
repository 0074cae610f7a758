// Which cells hold work: a private state that a method of the app has changed. A page that starts afresh lacks that
// work, so the browser is told which they are, and does not send them the calls that were waiting.
import { diff } from "../../../packages/protocol/diff.ts";
import type { JsonMap } from "../../../packages/protocol/json.ts";
import type { View } from "../../../packages/protocol/view.ts";
import type { Cell } from "../../core/instance/cell.ts";
import type { Part } from "../../core/instance/parts.ts";
import type { AnyMethod } from "../../core/methods/method.ts";
import { isOwnMethod } from "../../core/methods/method-table.ts";

const WHOLE_PAGE: View["d"] = Object.freeze({ "": 1 });

/** A cell has this part from the first such change on. */
export class WorkDone implements Part {
  toRecord(): JsonMap {
    return { hasWork: true };
  }
}

export const hasWork = (cell: Cell) => cell.findPart(WorkDone) !== undefined;

const recoverable = new WeakSet<object>();

/** Marks a method whose changes the browser can bring about again by itself. */
export function makingNoWork<Method extends object>(method: Method): Method {
  recoverable.add(method);
  return method;
}

/** What `wb-model` writes is still in the fields, so the built-in methods make none. */
export const makesWork = (method: AnyMethod) => !isOwnMethod(method.name) && !recoverable.has(method);

export function listWork(page: Cell, components: readonly Cell[]): View["d"] {
  if (hasWork(page)) return WHOLE_PAGE;
  return components.length > 0 ? Object.fromEntries(components.map(({ id }) => [id, 1])) : undefined;
}

/** As JSON, and "" for no change. */
export function workPatch(before: View["d"], after: View["d"]): string {
  if (before === after) return "";
  return JSON.stringify(after ? diff(before, after) : ["-"]) ?? "";
}
