// The text of `class` and `style`, which also take lists and maps.
import { quote } from "../../platform/errors.ts";
import { isIterable, isNothing, textOf } from "../../values/html/slots.ts";
import { isPlainObject } from "../../values/seal.ts";
import { safeTextFor } from "./safe-text.ts";

/** The properties for which a bare number means something. Any other takes it as pixels. */
const UNITLESS = new Set(
  `animation animation-iteration-count aspect-ratio baseline-shift border-image border-image-outset border-image-slice
  border-image-width box-flex box-flex-group box-ordinal-group column-count columns cx cy fill-opacity flex flex-grow
  flex-line-count flex-negative flex-order flex-positive flex-shrink flood-opacity font-size-adjust font-weight grid-area grid-column
  grid-column-end grid-column-span grid-column-start grid-row grid-row-end grid-row-span grid-row-start
  hyphenate-limit-chars hyphenate-limit-lines initial-letter line-clamp line-height mask-border mask-border-outset
  mask-border-slice mask-border-width mask-box-image mask-box-image-outset mask-box-image-slice mask-box-image-width
  math-depth max-lines opacity order orphans r reading-order rx ry scale shape-image-threshold stop-opacity
  stroke-dasharray stroke-dashoffset stroke-miterlimit stroke-opacity stroke-width tab-size widows x y z-index
  zoom`.split(/\s+/),
);

const spaced = (text: string, more: string) => (text && more ? `${text} ${more}` : text || more);

export function classOf(value: unknown): string {
  if (typeof value === "string") return value;
  if (!value || value === true) return "";
  let text = "";
  if (Array.isArray(value)) for (const item of value) text = spaced(text, classOf(item));
  else if (!isPlainObject(value)) return isIterable(value) ? classOf([...value]) : textOf(value);
  else for (const name in value) if (value[name]) text = spaced(text, name);
  return text;
}

const styleValue = safeTextFor("style");

export function styleOf(style: unknown): string {
  if (isNothing(style)) return "";
  // A string may be a literal with several declarations, so it is each of those that must pass.
  if (typeof style === "string") return style.split(";").map(styleValue).join(";");
  if (!isPlainObject(style)) return styleValue(style);
  const declarations = Object.entries(style).filter(([, value]) => !isNothing(value) && value !== "");
  return declarations
    .map(([name, value]) => {
      if (!/^[\w-]+$/.test(name)) throw new TypeError(`${quote(name)} is not the name of a CSS property.`);
      const property = name.startsWith("--") ? name : name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
      return `${property}: ${styleValue(value)}${unitOf(property, value)};`;
    })
    .join(" ");
}

function unitOf(property: string, value: unknown): string {
  if (!value || !Number.isFinite(value) || property.startsWith("--") || property === "-webkit-perspective") return "";
  return UNITLESS.has(property.replace(/^-?(webkit|moz|ms|o)-/, "")) ? "" : "px";
}
