import type { ActionFields, ActionName } from "../../packages/protocol/actions.ts";

/** Runs one action. `target` is its resolved target, or the document; `current` is the node of the innermost forEach. */
export type Runner<Name extends ActionName> = (
  target: HTMLElement,
  fields: ActionFields[Name],
  current?: Node,
) => unknown;
