// What <LongList> and its part in the browser agree on. Both name a row by the JSON of its cursor.

/** On the list: a name that is the same on each load of the page. */
export const LIST = "wb-long-list";
/** On the list: the row that the last seek came to. */
export const LANDED = "data-landed";
/** On a row: its name. */
export const CURSOR = "data-cursor";
/** On a row that has left the window, and is kept out of sight because the focus is in it. */
export const PARKED = "data-parked";
/** On what stands for the rows that are not loaded: its side. */
export const EDGE = "data-edge";

export type Side = "before" | "after";

/** The value of each call: what only the browser knows. */
export interface Sight {
  /** This row and those beyond it, on the side that is not growing, are far from view. Null if none is. */
  readonly far?: string | null;
  /** The row that has the focus. */
  readonly focus?: string | null;
}

/** With no row to go to, it asks for the start of the list or its end. */
export interface Seek extends Sight {
  readonly to?: string;
  readonly toEnd?: boolean;
}
