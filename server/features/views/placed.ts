import type { JsonMap } from "../../../packages/protocol/json.ts";
import type { Cell } from "../../core/instance/cell.ts";
import type { Part } from "../../core/instance/parts.ts";
import { Bound, writing } from "../../core/methods/bound.ts";
import { isMethod } from "../../core/methods/method.ts";
import type { Key, Props } from "../jsx/element.ts";
import { ownerOf } from "../jsx/handler.ts";
import { wrapped } from "../jsx/kinds.ts";
import { isDefinition } from "./component.ts";

const EVENT = /^on[A-Z]/;

/** A cell's id is base64url, and so lacks only a first letter. */
export const domIdOf = ({ id }: Cell) => `wb-${id || "page"}`;

/** Where a component's cell is shown, and with what. */
export class Placed implements Part {
  /** A hash of the way to it from the top of the page. It is the same in every process. */
  place = "";
  /** Tells it from components at the same place below others of the same names. A record has none. */
  way: string | undefined;
  key: Key | undefined;
  props: Props = {};
  /** Its `initialState` threw. */
  failure: Error | undefined;
  /** Its `initialState` is running beside the mailbox. */
  pins = false;
  #wrappers: WeakMap<object, unknown> | undefined;

  // biome-ignore lint/complexity/noUselessConstructor: a part is made from its cell
  constructor(_cell: Cell) {}

  toRecord(): JsonMap {
    return { place: this.place };
  }

  /** Props as the component sees them: methods, and the JSX that functions make, still belong to their writer. */
  receive(props: Props, writer: Cell): Props {
    let copy: Record<string, unknown> | undefined;
    for (const name in props) {
      const value = props[name];
      const isHandlers = Array.isArray(value) && EVENT.test(name) && value.flat().some(isMethod);
      if (!isHandlers && typeof value !== "function") continue;
      copy ??= { ...props };
      copy[name] = this.#wrap(name, value, writer);
    }
    return copy ?? props;
  }

  #wrap(name: string, value: unknown, writer: Cell): unknown {
    const isList = Array.isArray(value);
    if (!isList && (typeof value !== "function" || isDefinition(value))) return value;
    this.#wrappers ??= new WeakMap();
    let wrapper = this.#wrappers.get(value);
    if (isList) wrapper ??= value.map((item) => this.#wrap(name, item, writer));
    else if (isMethod(value)) wrapper ??= new Bound(value, undefined, ownerOf(name, value, writer));
    else wrapper ??= asWrittenBy(writer, value);
    this.#wrappers.set(value, wrapper);
    return wrapper;
  }
}

function asWrittenBy(writer: Cell, given: object): unknown {
  const original = given as (...values: unknown[]) => unknown;
  const wrapper = new Proxy(original, {
    apply(target, self, values) {
      const outer = writing.cell;
      writing.cell = writer;
      try {
        return Reflect.apply(target, self, values);
      } finally {
        writing.cell = outer;
      }
    },
  });
  wrapped.set(wrapper, original);
  return wrapper;
}
