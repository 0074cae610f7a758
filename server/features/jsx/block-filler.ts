// Lays an element over a shape, and collects the values that differ. This is the inner loop of every view.

import type { Cell } from "../../core/instance/cell.ts";
import { messageOf } from "../../platform/errors.ts";
import type { AttributeRule, Surroundings } from "./attributes.ts";
import { HAS_SIBLINGS, type JsxElement, markSiblings } from "./element.ts";
import { Exposure } from "./exposure.ts";
import { located } from "./faults.ts";
import type { Nesting } from "./nesting.ts";
import { Block, INLINE, type SlotValue, type ViewNode } from "./nodes.ts";
import { hasSiblings, isInline, isKeyed, type Shape, type ShapeElement } from "./shape.ts";

/** What a block needs of its renderer. */
export interface Contents {
  readonly liveCount: number;
  contentAt(route: string, child: unknown, old: SlotValue, nesting: Nesting): ViewNode;
  siblingAt(route: string, child: JsxElement, old: SlotValue, nesting: Nesting): ViewNode;
  writerOf(element: JsxElement): Cell | undefined;
  noteExposure(exposure: Exposure): void;
  fault(problem: string): Error;
}

const ALL_LITERAL: readonly SlotValue[] = [];

export class BlockFiller {
  readonly #renderer: Contents & Surroundings;
  readonly #shape: Shape;
  readonly #nesting: Nesting;
  #start = ALL_LITERAL;
  #values = ALL_LITERAL;

  constructor(renderer: Contents & Surroundings, shape: Shape, nesting: Nesting) {
    this.#renderer = renderer;
    this.#shape = shape;
    this.#nesting = nesting;
  }

  /** Gives `old` if nothing differs, and undefined if the element is not of this shape. */
  fill(element: JsxElement, old: Block | undefined): Block | undefined {
    const liveBefore = this.#renderer.liveCount;
    if (old) this.#start = this.#values = old.values;
    if (!this.#element(this.#shape.root, element)) return undefined;
    if (old?.values === this.#values) return old;
    return new Block(this.#shape, this.#values, this.#renderer.liveCount > liveBefore);
  }

  /** False if the tag, the names of the attributes or the number of children differ. */
  #element({ tag, first, attributes, children }: ShapeElement, element: JsxElement): boolean {
    if (element.type !== tag) return false;
    const { props } = element;
    // `Shape.read` is written out below, since it runs for every attribute of every row.
    const { indexes, literals } = this.#shape;
    let count = 0;
    let given: unknown;
    let childCount = 0;
    for (const prop in props) {
      const value = props[prop];
      const rule = attributes[count];
      if (rule?.prop === prop) {
        const index = indexes[first + count] as number;
        const old = (index < this.#values.length ? this.#values[index] : literals[first + count]) as SlotValue;
        if (value !== old || !rule.isSettled) this.#attribute(rule, first + count, value, old, element);
        count++;
      } else if (prop === "children") {
        given = value;
        childCount = 1;
      } else return false;
    }
    if (count !== attributes.length) return false;
    if (!(element.flags & HAS_SIBLINGS) || childCount === 0) {
      if (children.length !== childCount) return false;
      if (childCount === 1) this.#child(element, children[0], first + count, given, false);
      return true;
    }
    // Siblings stay in the form that they began in, so that one which comes or goes does not make the others anew.
    const siblings = given as unknown[];
    if (children.length === siblings.length && (siblings.length > 1 || hasSiblings(element))) {
      for (let index = 0; index < siblings.length; index++)
        this.#child(element, children[index], first + count + index, siblings[index], isKeyed(siblings[index]));
      return true;
    }
    if (children.length !== 1 || !siblings.some(isKeyed)) return false;
    markSiblings(siblings);
    this.#child(element, children[0], first + count, siblings, true);
    return true;
  }

  #attribute(rule: AttributeRule, position: number, given: unknown, old: SlotValue, element: JsxElement): void {
    const renderer = this.#renderer;
    let value: SlotValue;
    try {
      value = rule.read(given, renderer.writerOf(element), renderer, old);
      if (value instanceof Exposure) renderer.noteExposure(value);
    } catch (error) {
      const problem = messageOf(error).replace(/^html: /, "");
      // In `html` a literal needs no cure, but JSX cannot tell one from a user's text.
      const cure = problem.includes("cannot be made safe") ? " If you wrote it yourself, put it in raw()." : "";
      throw located(renderer.fault(`<${element.type}> ${problem}${cure}`), element.source);
    }
    if (value !== old) this.#write(position, value);
  }

  /** With `goesByKey` the position is no part of the route, which is then the same in either form of siblings. */
  #child(
    parent: JsxElement,
    expected: ShapeElement | undefined,
    position: number,
    child: unknown,
    goesByKey: boolean,
  ): void {
    const shape = this.#shape;
    const old = shape.read(this.#values, position);
    if (child === old) return;
    if (old === INLINE && expected) {
      if (isInline(child) && this.#element(expected, child)) return;
      // From now on this position holds content of its own, and what was below it is gone.
      for (let below = expected.first; below < expected.end; below++) {
        const value = shape.read(this.#values, below);
        if (typeof value === "object" && value !== null) this.#write(below, null);
      }
    }
    const nesting = shape.nestingsIn(this.#nesting)[position] as Nesting;
    const own = shape.routes[position] as string;
    const route = goesByKey ? own.slice(0, own.lastIndexOf("/")) : own;
    try {
      const node =
        goesByKey && isKeyed(child)
          ? this.#renderer.siblingAt(route, child as JsxElement, old, nesting)
          : this.#renderer.contentAt(route, child, old, nesting);
      if (node !== old) this.#write(position, node);
    } catch (error) {
      throw located(error, parent.source);
    }
  }

  #write(position: number, value: SlotValue): void {
    this.#values = this.#shape.write(this.#values, this.#values !== this.#start, position, value);
  }
}
