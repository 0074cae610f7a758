import type { BindingKind } from "../../packages/protocol/bindings.ts";
import { bindAttribute } from "./attribute.ts";
import type { Binder } from "./binder.ts";
import { bindClass } from "./class.ts";
import { bindControl } from "./control.ts";
import { bindHtml } from "./html.ts";
import { bindRows } from "./rows.ts";
import { bindText } from "./text.ts";

export const BINDERS: Record<BindingKind, Binder> = {
  text: bindText,
  html: bindHtml,
  attr: bindAttribute,
  class: bindClass,
  value: bindControl,
  model: bindControl,
  if: bindRows,
  each: bindRows,
};
