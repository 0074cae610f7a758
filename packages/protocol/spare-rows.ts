import type { Json, JsonList } from "./json.ts";
import { idOf, isAlike, sketch, type Unwrap } from "./likeness.ts";

/** For each key, the places of the rows that have it, last first. A lone place is not wrapped, as most are lone. */
type Index = Map<unknown, number | number[]>;

/** How many rows with the same sketch are compared in full. */
const MAX_TRIES = 8;

/** The rows of an old list that no run has used. Each can be taken once. The indexes are made when first needed. */
export class SpareRows {
  readonly #before: JsonList;
  readonly #places: readonly number[];
  readonly #unwrap: Unwrap;
  readonly #isFree: boolean[];
  readonly #offset: number;
  #byId: Index | undefined;
  #byIdentity: Index | undefined;
  #bySketch: Index | undefined;

  /** `places` ascend, and there is at least one. */
  constructor(before: JsonList, places: readonly number[], unwrap: Unwrap) {
    this.#before = before;
    this.#places = places;
    this.#unwrap = unwrap;
    this.#offset = places[0] as number;
    this.#isFree = new Array((places.at(-1) as number) - this.#offset + 1);
    for (const place of places) this.#isFree[place - this.#offset] = true;
  }

  has(place: number): boolean {
    const index = place - this.#offset;
    return index >= 0 && index < this.#isFree.length && this.#isFree[index] === true;
  }

  holds(place: number, row: unknown): boolean {
    return this.has(place) && isAlike(this.#before[place], row, this.#unwrap);
  }

  take(place: number): number {
    this.#isFree[place - this.#offset] = false;
    return place;
  }

  /** The place of the row that `row` most likely is, or was made from. */
  find(row: unknown): number | undefined {
    const id = idOf(row);
    if (id !== undefined) {
      this.#byId ??= this.#index(idOf);
      const found = this.#byId.get(id);
      if (!Array.isArray(found)) return this.#firstFree(found);
    }

    const value = this.#unwrap(row);
    this.#byIdentity ??= this.#index((old) => old);
    const identical = this.#firstFree(this.#byIdentity.get(value));
    if (identical !== undefined || typeof value !== "object") return identical;

    this.#bySketch ??= this.#index((old) => sketch(old, this.#unwrap));
    const similar = this.#bySketch.get(sketch(row, this.#unwrap));
    const first = this.#firstFree(similar);
    return Array.isArray(similar) ? similar.slice(-MAX_TRIES).findLast((place) => this.holds(place, row)) : first;
  }

  #firstFree(found: number | number[] | undefined): number | undefined {
    if (!Array.isArray(found)) return found !== undefined && this.has(found) ? found : undefined;
    while (found.length > 0 && !this.has(found.at(-1) as number)) found.pop();
    return found.at(-1);
  }

  #index(keyOf: (old: Json) => unknown): Index {
    const index: Index = new Map();
    for (let at = this.#places.length - 1; at >= 0; at--) {
      const place = this.#places[at] as number;
      if (!this.has(place)) continue;
      const key = keyOf(this.#before[place] as Json);
      const found = index.get(key);
      if (Array.isArray(found)) found.push(place);
      else index.set(key, found === undefined ? place : [found, place]);
    }
    return index;
  }
}
