import { toText } from "../../packages/protocol/bindings.ts";
import { setText } from "../base/text.ts";
import { refreshLater } from "../controls/typing.ts";
import type { Binder } from "./binder.ts";

export const bindText: Binder = (element) => (value) => {
  setText(element, toText(value));
  // An option without a value attribute has its text as its value.
  if (element.localName === "option") refreshLater(element.closest("select") ?? element);
};
