// Nodes as they travel. packages/protocol/view.ts has the forms.

import type { Json, JsonMap } from "../../../packages/protocol/json.ts";
import { textEnds } from "../../../packages/protocol/text-ends.ts";
import { CONTROL, type TemplateElement, type Variation } from "../../../packages/protocol/view.ts";
import type { Key } from "../jsx/element.ts";
import { attributeTextIn } from "../jsx/exposure.ts";
import { type Kind, type Kinds, variantOf } from "../jsx/kinds.ts";
import { Block, Call, INLINE, List, Markup, Mounted, type SlotValue, textIn, type ViewNode } from "../jsx/nodes.ts";
import type { Shape, ShapeElement } from "../jsx/shape.ts";

/** A shape as one browser has it, with the values of the first block that it was shown as defaults. */
interface Template {
  readonly id: number;
  /** By position. */
  readonly defaults: readonly (string | Markup | typeof INLINE | null)[];
  /** Positions where the shape has an element and the template has none, since that block had something else. */
  readonly gaps: readonly number[];
}

const MIN_SHARED = 24;

/** A row is known by its key, so the components that made it need no names, and at most a variant. */
export function unwrap(node: ViewNode): ViewNode {
  let inner = node;
  while (inner instanceof Call || inner instanceof Mounted) inner = inner.child;
  return inner;
}

export const isPageView = (node: SlotValue): node is Mounted & { readonly cell: { id: "" } } =>
  node instanceof Mounted && !node.cell.id;

export const nameOfNode = (node: Call | Mounted) => (node instanceof Call ? node.type : node.use.type).name;

export const kindOfNode = (node: Call | Mounted) => (node instanceof Call ? node.kind : node.use.kind);

/** Writes nodes for one browser, and knows the templates that it has been given. */
export class Wire {
  /** Templates that have yet to be sent, by id. */
  added: Record<number, TemplateElement> | undefined;
  count = 0;
  #lastId: number;
  readonly #kinds: Kinds;
  readonly #templates = new Map<Shape, Template[]>();
  /** While the first response is written: the markup that its HTML holds, and the shapes met so far. */
  #served: { readonly markup: ReadonlySet<Markup>; readonly shapes: Set<Shape> } | undefined;

  /** Ids go on from an earlier one's, whose templates the browser may still hold. */
  constructor(kinds: Kinds, earlier?: Wire) {
    this.#kinds = kinds;
    this.#lastId = earlier ? earlier.#lastId : 0;
  }

  /** A whole view. With `markup`, values are left out wherever the HTML of the first response has them. */
  whole(islands: List, markup?: ReadonlySet<Markup>): JsonMap {
    this.#served = markup && { markup, shapes: new Set() };
    const c = this.content(islands);
    const t = this.added ?? {};
    this.added = this.#served = undefined;
    const g = this.#kinds.name;
    return (markup ? { c, t, g, s: 1 } : { c, t, g }) as JsonMap;
  }

  content(node: ViewNode): Json {
    if (node === null) return null;
    if (node instanceof Block) return this.#block(node);
    if (node instanceof List) {
      const items = node.items.map((item, index) => this.item(node.keys[index], item));
      return node.isSibling ? (items[0] as Json) : items;
    }
    if (isPageView(node)) return this.content(node.child);
    if (node instanceof Call || node instanceof Mounted)
      return withVariant({ n: nameOfNode(node), c: this.content(node.child) }, variantOf(kindOfNode(node)));
    if (!(node instanceof Markup)) return this.#served ? (textIn(node) as string).length : (textIn(node) as string);
    const h = this.#served?.markup.has(node) ? 0 : node.text;
    if (!node.islands) return { h };
    // Islands in markup that the browser is to build are not in the HTML either.
    const served = this.#served;
    if (h !== 0) this.#served = undefined;
    const c = this.content(node.islands);
    this.#served = served;
    return { h, c };
  }

  item(key: Key | undefined, node: ViewNode): Json {
    return key === undefined
      ? this.content(node)
      : withVariant({ k: key, c: this.content(unwrap(node)) }, this.variantOfRow(node));
  }

  variantOfRow(node: ViewNode): string | undefined {
    const kinds: Kind[] = [];
    let inner = node;
    for (; inner instanceof Call || inner instanceof Mounted; inner = inner.child) kinds.push(kindOfNode(inner));
    return this.#kinds.variantOfRow(inner instanceof Block ? inner.shape.root.tag : "", kinds);
  }

  /** A class list with one class more, say. Undefined where that would save little. */
  variation(shape: Shape, position: number, text: string | null): Variation | undefined {
    if (text === null || text.length < MIN_SHARED || this.#served) return undefined;
    const template = this.#templates.get(shape)?.[0];
    const known = template?.defaults[position];
    if (!template || typeof known !== "string") return undefined;
    const [start, end] = textEnds(known, text);
    return start + end < MIN_SHARED ? undefined : [template.id, text.slice(start, text.length - end), start, end];
  }

  #block(block: Block): Json {
    const { shape, values } = block;
    const fits = ({ gaps }: Template) => gaps.every((position) => shape.read(values, position) !== INLINE);
    const { id, defaults } = this.#templates.get(shape)?.find(fits) ?? this.#add(block);
    const written: Record<string, Json> = { t: id };
    const visit = ({ first, attributes, children }: ShapeElement) => {
      for (const [index, { name }] of attributes.entries()) {
        const text = attributeTextIn(shape.read(values, first + index));
        if (text !== defaults[first + index])
          written[first + index] = this.variation(shape, first + index, text) ?? this.#attribute(name, text);
      }
      for (const [index, child] of children.entries()) {
        const position = first + attributes.length + index;
        const value = shape.read(values, position);
        if (value === INLINE) visit(child as ShapeElement);
        else if (!isDefault(value, defaults[position])) written[position] = this.content(value as ViewNode);
      }
    };
    if (defaults.length > 0) visit(shape.root);
    return written;
  }

  #attribute(name: string, text: string | null): Json {
    // The client has to know what a control should hold. And Firefox empties a style that the page's policy blocks.
    return this.#served && text !== null && name[0] !== CONTROL && name !== "style" ? 0 : text;
  }

  #add({ shape, values }: Block): Template {
    // Most shapes are on a page once, and their defaults would double the first response.
    const isOneOff = this.#served && this.#served.shapes.size < this.#served.shapes.add(shape).size;
    const defaults: Template["defaults"][number][] = [];
    const gaps: number[] = [];
    const describe = ({ tag, first, attributes, children }: ShapeElement): TemplateElement => {
      const slots: Json[] = attributes.map(({ name }, index) => {
        const text = attributeTextIn(shape.read(values, first + index));
        defaults[first + index] = text;
        return isOneOff ? this.#attribute(name, text) : text;
      });
      for (const [index, child] of children.entries()) {
        const position = first + attributes.length + index;
        const value = shape.read(values, position);
        if (child && value !== INLINE) gaps.push(position);
        const isKept = value === INLINE || (value instanceof Markup && !value.islands && !this.#served);
        const kept = isKept ? value : (textIn(value) ?? null);
        defaults[position] = kept;
        if (kept === INLINE) slots.push(describe(child as ShapeElement));
        else slots.push(kept instanceof Markup ? { h: kept.text } : isOneOff ? this.content(kept) : kept);
      }
      return { e: tag, p: first, a: attributes.map(({ name }) => name), s: slots };
    };
    const template = { id: ++this.#lastId, defaults, gaps };
    this.added ??= {};
    this.added[template.id] = describe(shape.root);
    if (isOneOff) return template;
    this.#templates.set(shape, [...(this.#templates.get(shape) ?? []), template]);
    this.count++;
    return template;
  }
}

const withVariant = (content: JsonMap, v: string | undefined) => (v ? { ...content, v } : content);

function isDefault(value: SlotValue, known: Template["defaults"][number] | undefined): boolean {
  if (known instanceof Markup) return value instanceof Markup && !value.islands && value.text === known.text;
  return value === null ? known === null : (textIn(value) ?? value) === known;
}
