// What makes a component the same component: it is the same function, as in Preact. The exception is one that is
// defined inside a view. That is a new function on each run, and is known by its name and its source.
//
// Nothing about a function says when it was made, so two with the same source may be one component from two runs, or
// two components from a factory. Running the views once more settles it, since only the factory's come again.
import { randomBytes } from "node:crypto";
import { ANY_MEMBER, joinVariant } from "../../../packages/protocol/view-match.ts";

type Named = { readonly name: string };

/** The functions that have one name and one source. */
interface Family {
  readonly id: number;
  /** Tells it from other families of its name, and is "" for the first. */
  readonly variant: string;
  size: number;
  /** Some view makes members of it as it runs. */
  isMadeByRuns: boolean;
}

export interface Kind {
  readonly family: Family;
  /** "" for the first function of its family, and `ANY_MEMBER` for one that a run has made. */
  readonly member: string;
}

/** Names and tags can come from data, so their number has no natural bound. */
const MAX_FAMILIES = 10_000;
const MAX_TAGS = 200;
/** A view that is not pure may bring new doubts on each run. */
const MAX_TRIALS = 4;

/** For markup that is written once, and for whatever comes past the limit. */
export const ANY_KIND: Kind = { family: { id: -1, variant: "", size: 0, isMadeByRuns: true }, member: ANY_MEMBER };

/** For each wrapper that Wirebind has put around a function, that function. */
export const wrapped = new WeakMap<object, Named>();

export const isSameKind = (one: Kind, other: Kind) =>
  one === other || (one.family === other.family && (one.member === ANY_MEMBER || other.member === ANY_MEMBER));

function membersOf(kinds: readonly Kind[]): string {
  if (kinds.every(({ member }) => !member)) return "";
  return kinds.some(({ member }) => member === ANY_MEMBER) ? ANY_MEMBER : kinds.map(({ member }) => member).join();
}

const familiesOf = (kinds: readonly Kind[]) =>
  kinds.reduce((text, { family }) => `${text}${text && ","}${family.id}`, "");

/** Tells a component from the others of its name. */
export const variantOf = ({ family, member }: Kind) => joinVariant(family.variant, member);

/** Tells the way through these components from other ways that begin at `start`. */
export const variantOfWay = (start: string, kinds: readonly Kind[]) =>
  joinVariant(`${start} ${familiesOf(kinds)}`, membersOf(kinds));

const byPage = new WeakMap<object, Kinds>();

/** The components that the instances of one page have shown in this process. */
export class Kinds {
  /** Variants are counted in the order of first sight, so they can be compared only under the same name. */
  readonly name = randomBytes(4).toString("base64url");
  readonly #known = new WeakMap<object, Kind>();
  readonly #families = new Map<string, Family>();
  readonly #namesakes = new Map<string, number>();
  /** By the tag of a row, the components that first made one. Most rows then need no variant. */
  readonly #usualRows = new Map<string, string>();

  static of(page: object): Kinds {
    if (!byPage.has(page)) byPage.set(page, new Kinds());
    return byPage.get(page) as Kinds;
  }

  find(type: Named): Kind | undefined {
    return this.#known.get(type);
  }

  familyOf(type: Named): Family {
    const name = `${type.name}`;
    const text = `${name}\n${Function.prototype.toString.call(type)}`;
    const known = this.#families.get(text);
    if (known || this.#families.size >= MAX_FAMILIES) return known ?? ANY_KIND.family;
    const count = this.#namesakes.get(name) ?? 0;
    const family = { id: this.#families.size, variant: `${count || ""}`, size: 0, isMadeByRuns: false };
    this.#namesakes.set(name, count + 1);
    this.#families.set(text, family);
    return family;
  }

  /** From now on the function is a component of its own, unless runs make its like. */
  add(type: Named, family = this.familyOf(type), isLasting = !family.isMadeByRuns): Kind {
    const kind = { family, member: isLasting ? `${family.size++ || ""}` : ANY_MEMBER };
    this.#known.set(type, kind);
    return kind;
  }

  /** Tells a row that these components made from another with the same key and tag. */
  variantOfRow(tag: string, kinds: readonly Kind[]): string | undefined {
    const families = familiesOf(kinds);
    if (this.#usualRows.size < MAX_TAGS && !this.#usualRows.has(tag)) this.#usualRows.set(tag, families);
    return joinVariant(this.#usualRows.get(tag) === families ? "" : families || "-", membersOf(kinds));
  }
}

/** Gives function components their kinds during one pass, and notes those of which it cannot be sure. */
export class Trial {
  /** Counts the kinds given so far that may prove wrong. */
  guesses = 0;
  readonly kinds: Kinds;
  /** The doubts of the pass before this one in the same turn. */
  readonly #suspects: ReadonlyMap<Named, Kind> | undefined;
  readonly #count: number;
  #doubts: Map<Named, Kind> | undefined;

  constructor(kinds: Kinds, earlier: Trial | undefined) {
    this.kinds = kinds;
    this.#suspects = earlier ? earlier.#doubts : undefined;
    this.#count = earlier ? earlier.#count + (this.#suspects ? 1 : 0) : 0;
  }

  /** A first render has nothing to keep, so there a function passes for a component of its own without a trial. */
  kindOf(given: Named, isFirst: boolean): Kind {
    const known = this.kinds.find(given);
    if (known) return known;
    const type = wrapped.get(given);
    if (type) return this.kindOf(type, isFirst);
    const doubted = this.#doubts?.get(given);
    const family = doubted?.family ?? this.kinds.familyOf(given);
    if (this.#suspects?.has(given)) return this.kinds.add(given, family, true);
    if (family.size === 0 || family.isMadeByRuns) return this.kinds.add(given, family);
    this.guesses++;
    if (isFirst) return this.kinds.add(given, family);
    const kind = doubted ?? { family, member: ANY_MEMBER };
    this.#doubts = (this.#doubts ?? new Map()).set(given, kind);
    return kind;
  }

  /** Call it when the pass is over. Says whether the views have to run again. */
  needsAnother(): boolean {
    if (!this.#doubts) return false;
    const open = new Set([...this.#doubts.values()].map(({ family }) => family));
    for (const [type, { family }] of this.#suspects ?? []) {
      // It has not come again, and a new one like it has.
      if (!this.kinds.find(type) && open.delete(family)) family.isMadeByRuns = true;
    }
    return open.size > 0 && this.#count < MAX_TRIALS;
  }
}
