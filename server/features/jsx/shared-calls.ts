// A function component that many pages give the same rows of a query runs once, and they all keep the one result.
import type { Cell } from "../../core/instance/cell.ts";
import { isMethod } from "../../core/methods/method.ts";
import { type Shared, sharedOf } from "../../values/shared.ts";
import type { JsxElement, Props } from "./element.ts";
import { givenProps } from "./handler.ts";
import type { Nesting } from "./nesting.ts";
import { Block, Call, List, Markup, type SlotValue, type ViewNode } from "./nodes.ts";
import { sameProps } from "./same-props.ts";

/** Enough for a row that is shown in a few ways, such as one's own and another's. Past it, the oldest goes. */
const MAX_RESULTS = 8;

/** In place of props that belong to one page. No other props are the same as these. */
export const FORGOTTEN: Props = { "": Symbol() };

/** One way of showing a shared object. Beside the props, these are all that the result can depend on. */
export class SharedCall {
  call: Call | undefined;
  readonly #home: Shared;
  readonly #nesting: Nesting;
  readonly #page: object;
  readonly #author: object;
  readonly #lineage: string;

  /** Undefined unless every prop is the same on all pages. */
  static for({ type, props }: JsxElement, writer: Cell, nesting: Nesting): SharedCall | undefined {
    const home = homeOf(props);
    if (!home) return undefined;
    const wanted = new SharedCall(home, writer, nesting);
    for (const known of (home.results ?? []) as SharedCall[]) {
      if (known.call && known.call.type === type && wanted.#isLike(known) && sameProps(known.call.props, props))
        return known;
    }
    return wanted;
  }

  private constructor(home: Shared, writer: Cell, nesting: Nesting) {
    this.#home = home;
    this.#nesting = nesting;
    this.#page = writer.instance.page.behaviour;
    this.#author = writer.behaviour;
    // Handlers are addressed to the writer, or to a cell that handed it their methods.
    let lineage = "";
    for (let cell: Cell | undefined = writer; cell?.id; cell = givenProps.get(cell)?.writer) lineage += `${cell.id} `;
    this.#lineage = lineage;
  }

  /** Gives the node for the page to keep. One with a component or a bound path inside is that page's alone. */
  keep(made: Call): Call {
    if (made === this.call || made.isLive) return made;
    if (!this.call) this.#home.results = [...(this.#home.results?.slice(1 - MAX_RESULTS) ?? []), this];
    this.call = new Call(made.type, made.kind, made.props, made.writerId, detach(made.child), false);
    return this.call;
  }

  #isLike(other: SharedCall): boolean {
    const isSamePlace = this.#nesting === other.#nesting && this.#lineage === other.#lineage;
    return isSamePlace && this.#page === other.#page && this.#author === other.#author;
  }
}

/** The deepest shared object among the props: null if there is none, and undefined if some prop is a page's own. */
function homeOf(props: Props): Shared | null | undefined {
  let home: Shared | null = null;
  for (const name in props) {
    const value = props[name];
    if (typeof value === "function" && !isMethod(value)) return undefined;
    if (typeof value !== "object" || value === null) continue;
    const shared = sharedOf(value);
    if (!shared) return undefined;
    if (!home || shared.depth > home.depth) home = shared;
  }
  return home;
}

/** Drops the props that lead back to the page which made the node, so that a shared node keeps no page alive. */
function detach<Value extends SlotValue>(node: Value): Value | ViewNode {
  if (node instanceof Call) {
    const home = homeOf(node.props);
    if (home) return node;
    const [props, child] = [home === null ? node.props : FORGOTTEN, detach(node.child)];
    return props === node.props && child === node.child
      ? node
      : new Call(node.type, node.kind, props, node.writerId, child, false);
  }
  if (node instanceof Block) {
    const values = detachAll(node.values);
    return values === node.values ? node : new Block(node.shape, values, false);
  }
  if (node instanceof List) {
    const items = detachAll(node.items);
    return items === node.items ? node : new List(node.keys, items, false, node.isSibling);
  }
  if (!(node instanceof Markup && node.islands)) return node;
  const islands = detach(node.islands) as List;
  return islands === node.islands ? node : new Markup(node.text, islands);
}

function detachAll<Value extends SlotValue>(values: readonly Value[]): readonly (Value | ViewNode)[] {
  const detached = values.map(detach);
  return detached.every((value, index) => value === values[index]) ? values : detached;
}
