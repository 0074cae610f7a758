// From a view as it travels to the markup that a browser would build from it.
import { DROPS_FIRST_NEWLINE, escapeText, VOID } from "../../server/internal.ts";
import { customAttributes, isJoined } from "../protocol/custom-elements.ts";
import type { Json } from "../protocol/json.ts";
import type { RowPlace } from "../protocol/same-element.ts";
import {
  attributeAt,
  type Block,
  CONTENT,
  CONTROL,
  type Content,
  DEFAULT_CHOICE,
  HANDLER,
  handlerAttributes,
  ISLAND_MARK,
  type TemplateElement,
  type View,
} from "../protocol/view.ts";
import {
  childrenIn,
  continuesElement,
  HTML,
  isSameVariant,
  LIST,
  type Matched,
  matchChildren,
  matchItems,
  type Shaped,
  type Shown,
  slotOf,
  sortOf,
  TEXT,
} from "../protocol/view-match.ts";

/** The attribute of an element, or the comment before an `html` value, that holds the index of its `Note`. */
export const NOTE = "wb-note";

/** What markup cannot say about a part of a view. */
export interface Note {
  /** Its place, by which a test's handle finds it again. */
  readonly identity: string;
  /** The same for as long as a browser would keep the node. */
  readonly node: string;
  readonly key: Json | undefined;
  /** For a control: what the view has it hold. */
  readonly held?: string | undefined;
  /** For a <select>: its `defaultValue`. */
  readonly defaultChoice?: string | undefined;
}

/** What a browser would remember of some content. */
interface Piece extends Matched<Piece> {
  readonly node: string;
  given?: Record<string, Json>;
}

interface At extends Pick<Note, "identity" | "key"> {
  readonly row: RowPlace;
}

export class ViewMarkup {
  readonly notes: Note[] = [];
  readonly #view: View;
  readonly #isRenumbered: boolean;
  #islands: readonly Piece[];
  #nodeCount: number;

  /** `earlier` is the view that the browser would have on its page. */
  constructor(view: View, earlier: ViewMarkup | undefined) {
    this.#view = view;
    this.#isRenumbered = !earlier || earlier.#view.g !== view.g;
    this.#islands = earlier ? earlier.#islands : [];
    this.#nodeCount = earlier ? earlier.#nodeCount : 0;
  }

  /** `markup` with the view's content at its island marks. */
  into(markup: string): string {
    const pieces: Piece[] = [];
    const html = this.#fill(
      markup,
      this.#view.c,
      { identity: "", key: undefined, row: undefined },
      this.#islands,
      pieces,
    );
    this.#islands = pieces;
    return html;
  }

  #fill(markup: string, islands: readonly Content[], at: At, before: readonly Piece[], pieces: Piece[]): string {
    return markup.replaceAll(ISLAND_MARK, () => {
      const index = pieces.length;
      const place = { ...inside(at, index), row: at.row && ("inside" as const) };
      return this.#content(islands[index] ?? null, place, before[index], pieces);
    });
  }

  /** Adds its piece to `pieces`. `block` has the values for an element of its template. */
  #content(content: Shown, at: At, old: Piece | undefined, pieces: Piece[], block?: Block): string {
    const { t, e, k: key, n: name, c: inner = null, h: markup, v: variant } = (content ?? {}) as Shaped;
    const element = (e ? content : this.#view.t[t as number]) as TemplateElement | undefined;
    const values = (e ? block : content) as Block;
    const sort = sortOf(content, element);
    const isKept =
      old?.sort === sort &&
      (element
        ? continuesElement(element, this.#attributesOf(element, values), old.given ?? {}, at.row)
        : this.#isRenumbered || isSameVariant(old.variant, variant));
    const before = isKept ? old.inner : [];
    const piece: Piece = { sort, key, variant, inner: [], node: isKept ? old.node : `${++this.#nodeCount}` };
    pieces.push(piece);

    if (element) return this.#element(element, values, inside(at, [element.e]), before, piece);
    if (sort === null || sort === TEXT) return escapeText(`${content ?? ""}`);
    if (sort === LIST) {
      const items = content as readonly Content[];
      const olds = matchItems(before, items);
      return items
        .map((item, index) => this.#content(item, placeOf(item, at, index), olds[index], piece.inner))
        .join("");
    }
    if (sort === HTML) {
      const start = `<!--${NOTE} ${this.notes.push({ identity: at.identity, key: at.key, node: piece.node }) - 1}-->`;
      return `${start}${this.#fill(markup as string, (inner ?? []) as Content[], at, before, piece.inner)}<!--${NOTE}-->`;
    }
    const place: At = key === undefined ? inside(at, name) : { ...inside(at, [key]), key, row: "top" };
    return this.#content(inner, place, before[0], piece.inner);
  }

  #attributesOf(element: TemplateElement, block: Block): (at: number) => Json {
    return (at) => attributeAt(element.p + at, slotOf(element, block, at), this.#view.t);
  }

  #element(element: TemplateElement, block: Block, at: At, before: readonly Piece[], piece: Piece): string {
    const { e: tag, a: names } = element;
    const textAt = this.#attributesOf(element, block);
    piece.given = Object.fromEntries(
      names.flatMap((name, index): [string, Json][] =>
        isJoined(tag, name) ? customAttributes(name, `${textAt(index) ?? ""}`) : [[name, textAt(index)]],
      ),
    );
    const attributes = new Map<string, string | undefined>();
    let inner = "";
    let held: string | undefined;
    let defaultChoice: string | undefined;
    for (const [index, name] of names.entries()) {
      const text = textAt(index) as string | null;
      if (text === null) continue;
      if (name === CONTENT) inner = /^(textarea|title)$/.test(tag) ? escapeText(text) : text;
      else if (isJoined(tag, name)) {
        for (const [each, part] of customAttributes(name, text)) attributes.set(each, part ?? undefined);
      } else if (name === DEFAULT_CHOICE) defaultChoice = text;
      else if (name[0] === HANDLER)
        for (const pair of handlerAttributes(name, text)) pair[1] && attributes.set(...pair);
      else if (name[0] !== CONTROL) attributes.set(name, text);
      else {
        held = text;
        if (name === `${CONTROL}checked`) attributes.set("checked", text ? "" : undefined);
        else if (tag === "input") attributes.set("value", text);
      }
    }
    // The value of a checkbox or a radio button is what it stands for, not what it holds.
    const isCheckable = /^(checkbox|radio)$/.test(attributes.get("type") ?? "");
    if (isCheckable && !attributes.has("checked")) held = undefined;
    if (tag === "textarea" && held !== undefined) inner = escapeText(held);
    const children = childrenIn(element, block);
    const olds = matchChildren(before, children);
    const within: At = { ...at, row: at.row && "inside" };
    for (const [index, child] of children.entries())
      inner += this.#content(child, placeOf(child, within, index), olds[index], piece.inner, block);

    const note = { identity: at.identity, key: at.key, node: piece.node, held, defaultChoice };
    let html = `<${tag} ${NOTE}="${this.notes.push(note) - 1}"`;
    for (const [name, text] of attributes) if (text !== undefined) html += ` ${name}="${escapeText(text)}"`;
    return VOID.has(tag) ? `${html}>` : `${html}>${DROPS_FIRST_NEWLINE.has(tag) ? "\n" : ""}${inner}</${tag}>`;
  }
}

const inside = (at: At, step: unknown): At => ({ ...at, identity: `${at.identity}/${JSON.stringify(step)}` });

/** A row has the same place wherever it stands among its siblings. */
const placeOf = (item: Shown, at: At, index: number) =>
  (item as Shaped | null)?.k === undefined ? inside(at, index) : at;
