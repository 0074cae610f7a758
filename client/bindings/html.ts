import { toText } from "../../packages/protocol/bindings.ts";
import { parseInside } from "../parse.ts";
import { load, parts } from "../parts.ts";
import type { Binder } from "./binder.ts";

export const bindHtml: Binder = (element) => (value) => {
  const model = parseInside(element, toText(value));
  if (parts.morph) {
    parts.morph.morph(element, model);
    return;
  }
  // The first value needs no morphing, and the next update waits for the part that does it.
  if (element.innerHTML !== model.innerHTML) element.replaceChildren(...model.childNodes);
  load("morph").then((part) => part?.rememberInside(element));
};
