import { FILLED, toText } from "../../packages/protocol/bindings.ts";
import { parseInside, type Snapshot, snapshot } from "../base/parse.ts";
import { load, parts } from "../base/parts.ts";
import type { Binder } from "./binder.ts";

declare module "../base/parts.ts" {
  interface Parts {
    morph: MorphPart;
  }
}

/** A snapshot of each node at first, and then what morphing gave. */
export type RangeSnapshot = readonly Snapshot[] | { readonly whole: Snapshot };

export interface MorphPart {
  morph(element: Element, model: Element, served?: Snapshot): Snapshot | undefined;
  /** The same for the nodes that follow a comment, up to the last of its rows. */
  morphRange(start: ChildNode, model: Element, served: RangeSnapshot): RangeSnapshot;
  /** The same for the body, given the text of a whole page. */
  morphPage(text: string): void;
}

export const bindHtml: Binder = (element) => {
  let served: Snapshot | undefined;
  return (value) => {
    const model = parseInside(element, toText(value));
    const isFilled = element.hasAttribute(FILLED);
    element.removeAttribute(FILLED);
    if (parts.morph && !isFilled) {
      served = parts.morph.morph(element, model, served);
      return;
    }
    // The first value needs no morphing, and the next update waits for the part that does it.
    if (!isFilled) element.replaceChildren(...model.childNodes);
    // Copied now, before a hook or the user changes anything.
    served = snapshot(element);
    load("morph");
  };
};
