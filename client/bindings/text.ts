import { toText } from "../../packages/protocol/bindings.ts";
import { refreshLater } from "../controls/typing.ts";
import type { Binder } from "./binder.ts";

export const bindText: Binder = (element) => (value) => {
  const text = toText(value);
  const node = element.firstChild;
  if (!(node instanceof Text) || node.nextSibling) element.textContent = text;
  else if (node.data !== text) node.data = text;
  // An option without a value attribute has its text as its value.
  if (element.localName === "option") refreshLater(element.closest("select") ?? element);
};
