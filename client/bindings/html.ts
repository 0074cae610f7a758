import { FILLED, toText } from "../../packages/protocol/bindings.ts";
import { inert, parseInside } from "../parse.ts";
import { load, parts } from "../parts.ts";
import type { Binder } from "./binder.ts";

export const bindHtml: Binder = (element) => (value) => {
  const model = parseInside(element, toText(value));
  const isFilled = element.hasAttribute(FILLED);
  element.removeAttribute(FILLED);
  if (parts.morph && !isFilled) {
    parts.morph.morph(element, model);
    return;
  }
  // The first value needs no morphing, and the next update waits for the part that does it.
  if (!isFilled) element.replaceChildren(...model.childNodes);
  // Copied now, before a hook or the user changes any attribute.
  const copies = inert.importNode(element, true).querySelectorAll("*");
  const served = [...element.querySelectorAll("*")].map((each, index) => [each, copies[index] as Element] as const);
  load("morph").then((part) => part?.rememberAll(served));
};
