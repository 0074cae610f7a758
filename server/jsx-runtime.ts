// What `"jsxImportSource": "wirebind"` makes compilers import.
import type { Html } from "./values/markup.ts";
import "./features/jsx/static.ts";

export { Fragment, jsx, jsxDEV, jsxs } from "./features/jsx/element.ts";

export namespace JSX {
  export type Element = Html;
  export type IntrinsicElements = Record<string, Record<string, unknown>>;
}
