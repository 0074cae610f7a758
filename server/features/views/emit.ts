// ctx.emit: from a component to the method that its parent gave it.
import type { Cell } from "../../core/instance/cell.ts";
import { methodSource, runMethod } from "../../core/instance/run-method.ts";
import type { Turn } from "../../core/instance/turn.ts";
import { Bound } from "../../core/methods/bound.ts";
import { type AnyMethod, isMethod, type Req } from "../../core/methods/method.ts";
import { describe } from "../../platform/errors.ts";
import { andThen, type MaybePromise } from "../../platform/maybe-promise.ts";
import { encodeActions, Tree } from "../../values/dom/trees.ts";
import { givenProps, ownerOf } from "../jsx/handler.ts";
import type { Draft } from "./draft.ts";
import { Placed } from "./placed.ts";

type Emitted =
  | { readonly cell: Cell; readonly method: AnyMethod; readonly req: Partial<Req> }
  | { readonly actions: string | undefined };

/** What a trunk has yet to run. */
class Emissions {
  readonly waiting: Emitted[] = [];
}

export function emit(turn: Turn, event: unknown, value: unknown): void {
  const { cell, instance } = turn;
  const placed = cell.findPart(Placed);
  if (!placed) throw new TypeError("ctx.emit is for components. A page has no parent to tell.");
  if (typeof event !== "string" || !event)
    throw new TypeError(`ctx.emit takes the name of an event, but got ${describe(event)}.`);
  const prop = `on${event[0]?.toUpperCase()}${event.slice(1)}`;
  const emitted = [placed.props[prop] || []].flat().flatMap((handler): Emitted | [] => {
    if (!handler) return [];
    if (handler instanceof Tree) return { actions: encodeActions([handler]) };
    const bound = isMethod(handler) ? new Bound(handler, undefined, givenProps.get(cell)?.writer) : handler;
    if (!(bound instanceof Bound))
      throw new TypeError(`ctx.emit: the prop ${prop} is ${describe(handler)}, not a method.`);
    const owner = ownerOf(prop, bound.method, (bound.writer as Cell | undefined) ?? instance.page);
    const args = bound.json === undefined ? undefined : JSON.parse(bound.json);
    return { cell: owner, method: bound.method, req: { value, key: placed.key, args } };
  });
  // A handler's own turn takes them. From `initialState`, a task or a callback, each gets a turn of its own.
  if (turn.isOpen && cell.hasStarted && turn.trunk.cell.id) turn.trunk.part(Emissions).waiting.push(...emitted);
  else for (const each of emitted) turn.onCommit(() => post(cell, each));
}

function post(from: Cell, emitted: Emitted): void {
  if (from.isGone) return;
  if ("actions" in emitted) from.post({ source: "ctx.emit", run: () => ({ diffs: {}, actions: emitted.actions }) });
  else {
    const { cell, method, req } = emitted;
    cell.post({ source: methodSource(method.name), run: (turn) => runMethod(method, req, turn) });
  }
}

/** Runs what the handler emitted, and what those methods emit in their turn. */
export function runEmitted(draft: Draft): MaybePromise<void> {
  const { turn } = draft;
  const next = turn.findPart(Emissions)?.waiting.shift();
  if (!next) return undefined;
  if ("actions" in next) {
    draft.addActions(next.actions);
    return runEmitted(draft);
  }
  // From `onClose`, the parent may have gone too. From a component in a `loading` view, it has no state yet.
  if (next.cell.isGone || !(next.cell.hasStarted || next.method.needsNoState)) return runEmitted(draft);
  const branch = turn.branch(next.cell, draft.stateOf(next.cell));
  return andThen(runMethod(next.method, next.req, branch), (change) => {
    turn.join(branch);
    draft.apply(next.cell, change, next.method);
    return runEmitted(draft);
  });
}
