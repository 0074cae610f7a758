import { FILLED, toText } from "../../packages/protocol/bindings.ts";
import { parseInside, type Snapshot, snapshot } from "../parse.ts";
import { load, parts } from "../parts.ts";
import type { Binder } from "./binder.ts";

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
