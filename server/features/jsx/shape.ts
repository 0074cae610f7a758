// The structure of a tree of elements, with a numbered position for each attribute and each child.
//
// JSX does not say which values are literal, so a shape learns it: the first value at a position is taken for a literal
// until some block has another. Blocks store only the positions that have varied. Shapes are shared by all pages, so a
// literal may be one user's data: it only ever stands for a value that equals it, and is never sent as a default.
import { bearsOnIdentity } from "../../../packages/protocol/same-element.ts";
import { CONTROL } from "../../../packages/protocol/view.ts";
import { quote } from "../../platform/errors.ts";
import { VOID } from "../../values/html/scan.ts";
import { type AttributeRule, contentRule, ruleFor } from "./attributes.ts";
import { HAS_SIBLINGS, JsxElement } from "./element.ts";
import type { Nesting } from "./nesting.ts";
import { INLINE, type SlotValue } from "./nodes.ts";

export interface ShapeElement {
  readonly tag: string;
  /** Its attributes have the positions from here on, and then come its children. */
  readonly first: number;
  /** One past the last position inside it. */
  end: number;
  readonly attributes: readonly AttributeRule[];
  /** Undefined where the child is anything but an element without a key. */
  readonly children: (ShapeElement | undefined)[];
}

const UNLEARNT = Symbol() as unknown as SlotValue;
const CONSTANT = 1 << 29;
const MAX_LITERAL_LENGTH = 1000;
/** Tags and attribute names can come from data, so the number of shapes has no natural bound. */
const MAX_SHAPES = 5000;
const TAG = /^[a-zA-Z][\w.:\u00b7-\uffff-]*$/;
const NO_CHILDREN: readonly unknown[] = [];

const shapes = new Map<string, Shape>();

/** True for what can be part of a shape. Anything else is content of its own at a position. */
export const isInline = (child: unknown): child is JsxElement =>
  child instanceof JsxElement && typeof child.type === "string" && child.key === undefined;

/** Whether `children` holds one child for each position. Siblings that all have keys are a list, so they can move. */
export function hasSiblings({ flags, props }: JsxElement): boolean {
  if (!(flags & HAS_SIBLINGS)) return false;
  const children = props.children as unknown[];
  return !(isKeyed(children[0]) && children.every(isKeyed));
}

export const isKeyed = (child: unknown) => child instanceof JsxElement && child.key !== undefined;

export function childrenOf(element: JsxElement): readonly unknown[] {
  if (!("children" in element.props) || contentRule(element.type as string)) return NO_CHILDREN;
  return hasSiblings(element) ? (element.props.children as unknown[]) : [element.props.children];
}

function signatureOf(element: JsxElement): string {
  let signature = `<${element.type}`;
  for (const prop in element.props) signature += ` ${prop.length}${prop}`;
  signature += ">";
  for (const child of childrenOf(element)) signature += isInline(child) ? signatureOf(child) : "_";
  return `${signature}/`;
}

export class Shape {
  readonly root: ShapeElement;
  readonly literals: SlotValue[] = [];
  /** For each position, its index among a block's values. A block that is too short for it has the literal. */
  readonly indexes: number[] = [];
  /** The reverse: the positions that have varied. */
  readonly varying: number[] = [];
  /** Those of them where the shape has an element, and some block has had other content. */
  readonly replaced: number[] = [];
  /** For each position of a child, the way to it from the root. */
  readonly routes: string[] = [];
  /** For the position of each attribute whose change can make an element another, that element. */
  readonly identified = new Map<number, ShapeElement>();
  /** For each position, that of the element that it belongs to; -1 for the root. */
  readonly #parents: number[] = [];
  /** The literals of the varying positions. */
  #blank: SlotValue[] = [];
  readonly #nestings = new Map<Nesting, Nesting[]>();

  static of(element: JsxElement): Shape {
    const signature = signatureOf(element);
    let shape = shapes.get(signature);
    if (shape) return shape;
    shape = new Shape(element);
    if (shapes.size >= MAX_SHAPES) shapes.clear();
    shapes.set(signature, shape);
    return shape;
  }

  private constructor(element: JsxElement) {
    this.root = this.#describe(element, "", -1);
  }

  read(values: readonly SlotValue[], position: number): SlotValue {
    const index = this.indexes[position] as number;
    return (index < values.length ? values[index] : this.literals[position]) as SlotValue;
  }

  /** False below an element that other content has replaced. What a block has there means nothing. */
  isShown(values: readonly SlotValue[], position: number): boolean {
    for (let at = this.#parents[position] as number; at >= 0; at = this.#parents[at] as number) {
      if (this.read(values, at) !== INLINE) return false;
    }
    return true;
  }

  /** Gives `values` with one changed. They are changed in place only if `isOwn`. */
  write(values: readonly SlotValue[], isOwn: boolean, position: number, value: SlotValue): readonly SlotValue[] {
    if (this.literals[position] === UNLEARNT) {
      const isLiteral = typeof value === "string" && value.length <= MAX_LITERAL_LENGTH;
      this.literals[position] = isLiteral ? value : null;
      if (isLiteral || value === null) return values;
    }
    if (this.indexes[position] === CONSTANT) {
      this.indexes[position] = this.varying.push(position) - 1;
      if (this.literals[position] === INLINE) this.replaced.push(position);
      this.#blank.push(this.literals[position] as SlotValue);
    }
    const index = this.indexes[position] as number;
    let copy = values as SlotValue[];
    if (index >= values.length) copy = values.concat(this.#blank.slice(values.length));
    else if (!isOwn) copy = values.slice();
    copy[index] = value;
    return copy;
  }

  /** For each position of a child, its nesting when the root stands in `outer`. Throws where the parser would differ. */
  nestingsIn(outer: Nesting): readonly Nesting[] {
    const known = this.#nestings.get(outer);
    if (known) return known;
    const nestings: Nesting[] = [];
    const visit = ({ tag, first, attributes, children }: ShapeElement, around: Nesting) => {
      const inside = around.enter(tag);
      for (const [index, child] of children.entries()) {
        nestings[first + attributes.length + index] = inside;
        if (child) visit(child, inside);
      }
    };
    visit(this.root, outer);
    this.#nestings.set(outer, nestings);
    return nestings;
  }

  #describe(element: JsxElement, route: string, parent: number): ShapeElement {
    const tag = element.type as string;
    if (!TAG.test(tag)) throw new TypeError(`${quote(tag)} is not the name of an element.`);
    const given = childrenOf(element);
    if (given.length > 0 && VOID.has(tag)) throw new TypeError(`<${tag}> cannot have children. Put them beside it.`);
    const props = Object.keys(element.props).filter((prop) => prop !== "children" || contentRule(tag));
    const attributes = props.map((prop) => ruleFor(tag, prop));
    const first = this.literals.length;
    const inline = given.map(isInline);
    for (const isElement of [...props.map(() => false), ...inline]) {
      this.literals.push(isElement ? INLINE : UNLEARNT);
      this.indexes.push(CONSTANT);
      this.#parents.push(parent);
    }
    const children = given.map((child, index) => {
      const own = `${route}/${index}`;
      this.routes[first + attributes.length + index] = own;
      return isInline(child) ? this.#describe(child, own, first + attributes.length + index) : undefined;
    });
    const described = { tag, first, end: this.literals.length, attributes, children };
    for (const [index, { name }] of attributes.entries()) {
      if (bearsOnIdentity(name[0] === CONTROL ? name.slice(1) : name)) this.identified.set(first + index, described);
    }
    return described;
  }
}
