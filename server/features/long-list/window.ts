// The rows that a long list holds, and the ways in which they change.
import type { Side, Sight } from "../../../packages/protocol/long-list.ts";
import { batchOf, type Cursor, loadRows, nameOf, type Props, refuseRepeats } from "./source.ts";

export interface RowWindow {
  readonly rows: readonly unknown[];
  /** Whether the list goes on, on each side. */
  readonly more: Readonly<Record<Side, boolean>>;
}

/** A window this many batches long drops nothing, so that turning back costs no load. */
const MIN_BATCHES = 3;
/** Holds whatever a browser says that it needs. */
const MAX_ROWS = 1000;

/** The window with one more batch on one side, less what is far from view on the other. */
export async function grow(
  { rows, more }: RowWindow,
  side: Side,
  { far }: Sight,
  props: Props,
  signal: AbortSignal,
): Promise<RowWindow> {
  const backward = side === "before";
  const batch = batchOf(props);
  const inward = backward ? rows : rows.toReversed();
  // To drop rows that are needed would have the two sides load in turn without end.
  if (far === null && rows.length >= MAX_ROWS) return { rows, more };
  const cursor = rows.length > 0 ? props.cursor(inward[0]) : undefined;
  const found = await loadRows(props, { cursor, backward, limit: batch + 1, signal });
  const all = [...found.slice(0, batch).reverse(), ...inward];
  refuseRepeats(props, all);
  const farAt = all.findIndex((row) => nameOf(props, row) === far);
  const kept = all.slice(0, farAt < 0 ? MAX_ROWS : Math.min(Math.max(farAt, MIN_BATCHES * batch), MAX_ROWS));
  const other = backward ? "after" : "before";
  return {
    rows: backward ? kept : kept.toReversed(),
    more: { ...more, [side]: found.length > batch, [other]: more[other] || kept.length < all.length },
  };
}

/** The first batch of the list, with `side` "after", or else the last. */
export const fromEnd = (side: Side, props: Props, signal: AbortSignal) =>
  grow({ rows: [], more: { before: false, after: false } }, side, {}, props, signal);

/** So many rows before `cursor`, and so many from it on. `landed` names the first of those, as that row may be gone. */
export async function around(
  cursor: Cursor | undefined,
  counts: Record<Side, number>,
  props: Props,
  signal: AbortSignal,
): Promise<RowWindow & { landed: string | undefined }> {
  const earlier =
    cursor === undefined ? [] : await loadRows(props, { cursor, backward: true, limit: counts.before + 1, signal });
  // A loader leaves out the row at its cursor, so the way to that row is from the one before it.
  const previous = earlier.length > 0 ? props.cursor(earlier[0]) : undefined;
  const later = await loadRows(props, { cursor: previous, backward: false, limit: counts.after + 1, signal });
  const rows = [...earlier.slice(0, counts.before).reverse(), ...later.slice(0, counts.after)];
  refuseRepeats(props, rows);
  const landed = later[0] ?? rows.at(-1);
  return {
    rows,
    more: { before: earlier.length > counts.before, after: later.length > counts.after },
    landed: landed === undefined ? undefined : nameOf(props, landed),
  };
}
