import type { JsonMap } from "../../../packages/protocol/json.ts";
import type { Cell } from "../../core/instance/cell.ts";
import type { Part } from "../../core/instance/feature.ts";
import { Bound, writing } from "../../core/methods/bound.ts";
import { isMethod } from "../../core/methods/method.ts";
import type { Key, Props } from "../jsx/element.ts";
import { ownerOf } from "../jsx/handler.ts";
import { isDefinition } from "./component.ts";

/** Where a component's cell is shown, and with what. */
export class Placed implements Part {
  /** A hash of the way to it from the top of the page. It is the same in every process. */
  place = "";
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
      if (typeof value !== "function" || isDefinition(value)) continue;
      this.#wrappers ??= new WeakMap();
      const wrapper =
        this.#wrappers.get(value) ??
        (isMethod(value) ? new Bound(value, undefined, ownerOf(name, value, writer)) : asWrittenBy(writer, value));
      this.#wrappers.set(value, wrapper);
      copy ??= { ...props };
      copy[name] = wrapper;
    }
    return copy ?? props;
  }
}

function asWrittenBy(writer: Cell, given: object): unknown {
  return new Proxy(given as (...values: unknown[]) => unknown, {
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
}
