// The app's side of a long list: its props, and checks of what they give.
import { describe } from "../../platform/errors.ts";
import type { MaybePromise } from "../../platform/maybe-promise.ts";
import { checkOptions, FUNCTION, type Rule } from "../../values/check-options.ts";
import type { Child } from "../jsx/element.ts";

/** A row's place in the order of its list: a unique value, or several, such as a date and an id. */
export type Cursor = string | number | readonly [string | number, ...(string | number)[]];

/** What a loader is asked for: `limit` rows next to `cursor`, the nearest first, without the row at `cursor` itself. */
export interface RowRequest<At extends Cursor = Cursor> {
  /** Undefined for the first rows of the list, or going backward for the last. */
  readonly cursor: At | undefined;
  /** Whether the rows before the cursor are wanted. */
  readonly backward: boolean;
  /** Fewer rows than this mean that the list ends there. */
  readonly limit: number;
  readonly signal: AbortSignal;
}

export interface LongListProps<Row, At extends Cursor = Cursor> {
  load: (request: RowRequest<At>) => MaybePromise<readonly Row[]>;
  cursor: (row: Row) => At;
  row: (row: Row) => Child;
  /** How many rows are loaded at a time. It is 50 unless given. */
  batch?: number;
  /** When it changes, the rows in the window are loaded again. */
  version?: string | number;
  /** Shown in place of a list with no rows. */
  empty?: Child;
  /** Shown where rows are still to come. */
  loading?: Child;
  /** The text of the button that is shown there after `load` has failed. */
  retry?: Child;
}

export type Props = LongListProps<unknown>;

const RULES: Record<"load" | "cursor" | "row" | "batch", Rule> = {
  load: FUNCTION,
  cursor: FUNCTION,
  row: FUNCTION,
  batch: [
    "a whole number from 1 to 250",
    (value) => Number.isInteger(value) && Number(value) > 0 && Number(value) <= 250,
  ],
};

export function checkProps({ load, cursor, row, batch }: Props): void {
  checkOptions("<LongList>", { load, cursor, row, batch }, RULES, ["load", "cursor", "row"]);
}

export const batchOf = ({ batch = 50 }: Props) => batch;

const isPart = (value: unknown) => typeof value === "string" || Number.isFinite(value);

export function nameOf(props: Props, row: unknown): string {
  const cursor = props.cursor(row);
  if ([cursor].flat().every(isPart)) return JSON.stringify(cursor);
  throw new TypeError(
    `<LongList>: cursor must give a string, a number or a list of them, but gave ${describe(cursor)}.`,
  );
}

/** A name from the browser may be made up, or be from an older release. It counts only if it has the types of `model`. */
export function cursorNamed(name: unknown, model: Cursor): Cursor | undefined {
  const shapeOf = (value: unknown) => (Array.isArray(value) ? `[${value.map((part) => typeof part)}]` : typeof value);
  try {
    const cursor = JSON.parse(name as string);
    return shapeOf(cursor) === shapeOf(model) && [cursor].flat().every(isPart) ? cursor : undefined;
  } catch {
    return undefined;
  }
}

export async function loadRows(props: Props, request: RowRequest): Promise<readonly unknown[]> {
  const rows = await props.load(request);
  if (!Array.isArray(rows)) throw new TypeError(`<LongList>: load must give a list, but gave ${describe(rows)}.`);
  return rows;
}

export function refuseRepeats(props: Props, rows: readonly unknown[]): void {
  const seen = new Set<string>();
  const twin = rows.map((row) => nameOf(props, row)).find((name) => seen.size === seen.add(name).size);
  if (twin === undefined) return;
  throw new TypeError(
    `<LongList>: two rows have the cursor ${twin}. Cursors must be unique, and load must give only the rows past the one it is given, in the direction that "backward" says.`,
  );
}
