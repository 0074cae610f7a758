// Which part of a view continues which part of the one before. The client and the test kit both ask here.
import { isJoined, splitCustom } from "./custom-elements.ts";
import { isList, type Json } from "./json.ts";
import { type RowPlace, staysSame } from "./same-element.ts";
import {
  type Block,
  CONTROL,
  type Content,
  CUSTOM,
  type Markup,
  type Named,
  type Row,
  type TemplateElement,
} from "./view.ts";

export type Shown = Content | TemplateElement;
export type Shaped = Partial<Block & Row & Named & Markup & TemplateElement>;

/** What is remembered of some content. */
export interface Matched<Self> {
  /** From `sortOf`. Only content of the same sort continues it. */
  sort?: string | null;
  key?: Row["k"] | undefined;
  variant?: string | undefined;
  inner: Self[];
}

export const TEXT = "#";
export const LIST = "[";
export const HTML = "<";
const ROW = "@";

/** For an element, its tag. No tag starts with one of the signs for the other sorts. */
export function sortOf(content: Shown, element: TemplateElement | undefined): string | null {
  if (element) return element.e;
  if (typeof content !== "object") return TEXT;
  if (content === null) return null;
  if (isList(content)) return LIST;
  return "k" in content ? ROW : "n" in content ? `(${content.n}` : HTML;
}

/** Stands for a function that a view makes anew on each run, which continues any other with the same source. */
export const ANY_MEMBER = "*";

/** The first part tells sources apart, and the second the functions with one source. The usual variant is left out. */
export const joinVariant = (family: string, member: string) => (family || member ? `${family}:${member}` : undefined);

export function isSameVariant(before = ":", after = ":"): boolean {
  if (before === after) return true;
  const [[family, member], [otherFamily, otherMember]] = [before.split(":"), after.split(":")];
  return family === otherFamily && (member === ANY_MEMBER || otherMember === ANY_MEMBER);
}

/** What a block has for an attribute or a child of one of its elements. */
export const slotOf = ({ p: first, s: slots }: TemplateElement, block: Block, at: number) =>
  (first + at in block ? block[first + at] : slots[at]) as Json;

export const childrenIn = (element: TemplateElement, block: Block) =>
  element.s.slice(element.a.length).map((_slot, at) => slotOf(element, block, element.a.length + at) as Shown);

const keyOf = (item: Shown | undefined) => (item as Shaped | null | undefined)?.k;

/** For each item, what it continues: by its key if it has one, and else by its place. */
export function matchItems<Old extends Matched<Old>>(
  before: readonly Old[],
  items: readonly Shown[],
): readonly (Old | undefined)[] {
  const isInLine = (_: unknown, at: number) => keyOf(items[at]) === before[at]?.key;
  if (before.length === 0 || items.every(isInLine)) return before;
  const moved = new Map<unknown, Old>();
  before.forEach((old, at) => {
    if (old.key !== undefined && !isInLine(old, at)) moved.set(old.key, old);
  });
  return items.map((item, at) => {
    if (isInLine(item, at)) return before[at];
    const old = moved.get(keyOf(item));
    // Siblings that are written out may repeat a key.
    moved.delete(keyOf(item));
    return old;
  });
}

/** The same for the children of an element. Siblings that all have keys travel as one list, and may come to differ. */
export function matchChildren<Old extends Matched<Old>>(
  before: readonly Old[],
  children: readonly Shown[],
): readonly (Old | undefined)[] {
  if (children.length === 1 && isList(children[0] as Json) && before.some(({ key }) => key !== undefined))
    return [{ sort: LIST, inner: before } as unknown as Old];
  const [only] = before;
  const wasList = before.length === 1 && only?.sort === LIST && !isList(children[0] as Json);
  return matchItems(wasList && children.some((child) => keyOf(child) !== undefined) ? only.inner : before, children);
}

/**
 * Whether an element with these attributes continues one that was `given` others. `slot` has the value for each of
 * `names`, where 0 stands for the one that was served.
 */
export function continuesElement(
  { e: tag, a: names }: TemplateElement,
  slot: (at: number) => Json,
  given: Readonly<Record<string, Json>>,
  row: RowPlace,
): boolean {
  const before = (name: string) => (given[name] ?? given[CONTROL + name] ?? null) as string | null;
  const after = (name: string) => {
    const at = Math.max(names.indexOf(name), names.indexOf(CONTROL + name), names.indexOf(CUSTOM + name));
    const value = (at < 0 ? null : slot(at)) as string | 0 | null;
    if (value === 0) return before(name);
    return value && isJoined(tag, names[at] as string) ? splitCustom(value).text : value;
  };
  return staysSame(tag, before, after, row);
}
