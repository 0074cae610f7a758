// The state of a long list, and the methods that move its window.
import type { Seek, Side, Sight } from "../../../packages/protocol/long-list.ts";
import { turnOf } from "../../core/instance/context.ts";
import type { Context } from "../../core/methods/context.ts";
import { defineMethod, type Req } from "../../core/methods/method.ts";
import { Placed } from "../views/placed.ts";
import { batchOf, checkProps, cursorNamed, nameOf, type Props } from "./source.ts";
import { around, fromEnd, grow, type RowWindow } from "./window.ts";

export interface State extends RowWindow {
  readonly name: string;
  readonly version: Props["version"];
  /** How often the window has changed. */
  readonly changes: number;
  readonly failed: Readonly<Partial<Record<Side, boolean>>>;
  readonly parked?: { readonly row: unknown; readonly side: Side } | undefined;
  readonly landed?: string | undefined;
}

type Ctx = Context<Props>;

const sightOf = (req: Req): Seek => (typeof req.value === "object" && req.value) || {};

const logFailure = (ctx: Ctx, error: unknown) => turnOf(ctx).instance.logFailure("The load of <LongList>", error);

export function edgeOf({ rows }: RowWindow, side: Side, props: Props): string {
  return rows.length > 0 ? nameOf(props, rows.at(side === "before" ? 0 : -1)) : side;
}

export async function initialState(props: Props, ctx: Ctx): Promise<State> {
  checkProps(props);
  const start = { name: turnOf(ctx).cell.part(Placed).place, version: props.version, changes: 0 };
  try {
    return { ...start, ...(await fromEnd("after", props, ctx.signal)), failed: {} };
  } catch (error) {
    logFailure(ctx, error);
    return { ...start, rows: [], more: { before: false, after: true }, failed: { after: true } };
  }
}

/** Goes to the window `next`. If that leaves out the row with the focus, the row is parked on `side`. */
function moveTo(state: State, next: RowWindow, { focus }: Sight, side: Side, props: Props): Partial<State> {
  const hasFocus = (row: unknown) => nameOf(props, row) === focus;
  const row = state.rows.find(hasFocus);
  const held = row === undefined ? state.parked : { row, side };
  const parked = held && hasFocus(held.row) && !next.rows.some(hasFocus) ? held : undefined;
  return { ...next, parked, failed: {}, changes: state.changes + 1 };
}

const growing = (name: string, side: Side) =>
  defineMethod(name, async (state: State, req, ctx: Ctx): Promise<[Partial<State>]> => {
    const { props, signal } = ctx;
    // On a slow link, the window may have moved on since the call was made.
    if (!state.more[side] || req.key !== edgeOf(state, side, props)) return [{}];
    try {
      const next = await grow(state, side, sightOf(req), props, signal);
      if (next.rows === state.rows) return [{}];
      const moved = moveTo(state, next, sightOf(req), side === "before" ? "after" : "before", props);
      return [{ ...moved, failed: { ...state.failed, [side]: false } }];
    } catch (error) {
      logFailure(ctx, error);
      return [{ failed: { ...state.failed, [side]: true } }];
    }
  });

export const GROW = { before: growing("loadBefore", "before"), after: growing("loadAfter", "after") };

export const seek = defineMethod("seek", async (state: State, req, ctx: Ctx): Promise<[Partial<State>]> => {
  const { props, signal } = ctx;
  const sight = sightOf(req);
  const batch = batchOf(props);
  // A window is empty after a first load that failed, and then has no cursor to check the browser's against.
  const { rows } = state.rows.length > 0 || !sight.to ? state : await fromEnd("after", props, signal);
  const cursor = rows.length > 0 ? cursorNamed(sight.to, props.cursor(rows[0])) : undefined;
  const next = sight.toEnd
    ? await fromEnd("before", props, signal)
    : await around(cursor, { before: batch, after: 2 * batch }, props, signal);
  return [{ ...moveTo(state, next, sight, sight.toEnd ? "before" : "after", props), version: props.version }];
});

export const refresh = defineMethod("refresh", async (state: State, req, ctx: Ctx): Promise<[Partial<State>]> => {
  const { props, signal } = ctx;
  if (state.version === props.version) return [{}];
  const cursor = state.more.before && state.rows.length > 0 ? props.cursor(state.rows[0]) : undefined;
  const found = await around(cursor, { before: 0, after: Math.max(state.rows.length, batchOf(props)) }, props, signal);
  const next = found.rows.length === 0 && found.more.before ? await fromEnd("before", props, signal) : found;
  // A row with the focus that is no longer in the window has been deleted, and must not be parked.
  const moved = moveTo({ ...state, rows: [] }, next, sightOf(req), "after", props);
  return [{ ...moved, version: props.version }];
});
