// What `"jsxImportSource": "wirebind"` makes compilers import.
import type { CommonAttributes, GlobalAttributes } from "./features/jsx/attribute-types.ts";
import type { Child } from "./features/jsx/element.ts";
import type { ForeignElements } from "./features/jsx/foreign-types.ts";
import type { HtmlElements } from "./features/jsx/html-types.ts";
import type { Html } from "./values/markup.ts";
import "./features/jsx/static.ts";

export { Fragment, jsx, jsxDEV, jsxs } from "./features/jsx/element.ts";

export namespace JSX {
  export type Element = Html;
  export type ElementType = string | ((props: never) => Child);
  export interface ElementChildrenAttribute {
    children: unknown;
  }
  export interface IntrinsicAttributes extends Pick<CommonAttributes, "key"> {}
  /** The attributes that every HTML element has. */
  export interface HtmlAttributes extends GlobalAttributes {
    children?: Child;
  }
  /** Each element's attributes. An app may add its custom elements, which otherwise take any attribute. */
  export interface IntrinsicElements extends HtmlElements, ForeignElements {
    // biome-ignore lint/suspicious/noExplicitAny: with unknown, an app could not declare an element by an interface
    [custom: `${string}-${string}`]: HtmlAttributes & Record<string, any>;
  }
}
