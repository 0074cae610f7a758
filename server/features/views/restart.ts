// The method that starts a component afresh.
import type { Cell } from "../../core/instance/cell.ts";
import { turnOf } from "../../core/instance/context.ts";
import { defineMethod } from "../../core/methods/method.ts";

/** The components that a trunk is to start afresh. */
export class Restarts {
  readonly cells = new Set<Cell>();
}

/**
 * Ends the component that lists it in `methods`, and starts a new one in its place. It also works in `loading` and
 * `failed`.
 *
 * @example
 * failed: () => <button onClick={restart}>Try again</button>
 */
export const restart = defineMethod("restart", (_state: object, _req, ctx) => {
  const { cell, trunk } = turnOf(ctx);
  if (!cell.id) throw new TypeError('The method "restart" is for components. A page starts afresh when it is loaded.');
  trunk.part(Restarts).cells.add(cell);
});

Object.assign(restart, { needsNoState: true });
