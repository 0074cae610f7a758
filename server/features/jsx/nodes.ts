// What is kept of a rendered view. Nodes never change, so a turn that fails leaves the last tree as it was, and what
// two trees share needs no comparing.

import type { Cell } from "../../core/instance/cell.ts";
import type { Key, Props, Source } from "./element.ts";
import type { Exposure } from "./exposure.ts";
import type { Kind } from "./kinds.ts";
import type { Nesting } from "./nesting.ts";
import type { Shape } from "./shape.ts";

export type ViewNode = null | string | LongText | Markup | Block | List | Call | Mounted;

/** At the position of an element: it is as its shape has it, and its own values follow. */
export const INLINE = Symbol("inline");

/** What a position of a block holds: content, or the text of an attribute. */
export type SlotValue = ViewNode | Exposure | typeof INLINE;

/** A tree of elements: a shape, and the values in which it differs from the shape's literals. */
export class Block {
  declare readonly shape: Shape;
  declare readonly values: readonly SlotValue[];
  /** Below it is a component or an exposed path, which can change while no props do. */
  declare readonly isLive: boolean;

  constructor(shape: Shape, values: readonly SlotValue[], isLive: boolean) {
    this.shape = shape;
    this.values = values;
    this.isLive = isLive;
  }
}

export class List {
  /** Undefined for an item that is known by its place. */
  readonly keys: readonly (Key | undefined)[];
  readonly items: readonly ViewNode[];
  readonly isLive: boolean;
  /** It holds one element with a key that was written among siblings, and can move among those. */
  readonly isSibling: boolean;

  constructor(keys: List["keys"], items: List["items"], isLive: boolean, isSibling = false) {
    this.keys = keys;
    this.items = items;
    this.isLive = isLive;
    this.isSibling = isSibling;
  }
}

export type FunctionComponent = (props: Props) => unknown;

/** What a function component gave for some props. */
export class Call {
  declare readonly type: FunctionComponent;
  declare readonly kind: Kind;
  declare readonly props: Props;
  /** The id of the cell that wrote it. Pages may share this node, so it does not hold the cell. */
  declare readonly writerId: string | undefined;
  declare readonly child: ViewNode;
  declare readonly isLive: boolean;

  constructor(
    type: FunctionComponent,
    kind: Kind,
    props: Props,
    writerId: string | undefined,
    child: ViewNode,
    isLive: boolean,
  ) {
    this.type = type;
    this.kind = kind;
    this.props = props;
    this.writerId = writerId;
    this.child = child;
    this.isLive = isLive;
  }
}

/** All that the view of a cell depends on, beside its state. */
export interface Use {
  /** What `defineComponent` made, or the mark of the page's own view. */
  readonly type: { readonly name: string };
  readonly kind: Kind;
  readonly props: Props;
  readonly writer: Cell | undefined;
  /** Of the row that it is in. */
  readonly key: Key | undefined;
  readonly nesting: Nesting;
  readonly source: Source | undefined;
}

/** What the view of a cell gave. */
export class Mounted {
  readonly use: Use;
  readonly cell: Cell;
  /** The state and the page's parameters that it ran on. */
  readonly state: unknown;
  readonly params: unknown;
  readonly child: ViewNode;

  constructor(use: Use, cell: Cell, state: unknown, params: unknown, child: ViewNode) {
    this.use = use;
    this.cell = cell;
    this.state = state;
    this.params = params;
    this.child = child;
  }
}

/** An `html` or `raw` value, and what stands at each of its island marks. */
export class Markup {
  readonly text: string;
  readonly islands: List | undefined;

  constructor(text: string, islands: List | undefined) {
    this.text = text;
    this.islands = islands;
  }
}

/** Long text that has changed. It is an object so that it can be marked as sent, and its next change go as an edit. */
export class LongText {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

export const textIn = (value: SlotValue): string | undefined =>
  typeof value === "string" ? value : value instanceof LongText ? value.text : undefined;
