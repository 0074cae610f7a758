// React's spellings of attributes, so that an icon or a snippet can be pasted in as it is.

/** The attributes whose names have a hyphen or a colon. React drops it, and raises the letter after it. */
const JOINED = `accept-charset http-equiv alignment-baseline baseline-shift clip-path clip-rule color-interpolation
  color-interpolation-filters color-profile color-rendering dominant-baseline enable-background fill-opacity fill-rule
  flood-color flood-opacity font-family font-size font-size-adjust font-stretch font-style font-variant font-weight
  glyph-orientation-horizontal glyph-orientation-vertical image-rendering letter-spacing lighting-color marker-end
  marker-mid marker-start mask-type paint-order pointer-events shape-rendering stop-color stop-opacity stroke-dasharray
  stroke-dashoffset stroke-linecap stroke-linejoin stroke-miterlimit stroke-opacity stroke-width text-anchor
  text-decoration text-overflow text-rendering transform-origin unicode-bidi vector-effect white-space word-spacing
  writing-mode xlink:actuate xlink:arcrole xlink:href xlink:role xlink:show xlink:title xlink:type xml:base xml:lang
  xml:space xmlns:xlink`.split(/\s+/);

/** HTML ignores the case of a name, but SVG does not, and neither does the client's rule for `srcdoc`. */
const LOWERED = ["autoFocus", "crossOrigin", "hrefLang", "referrerPolicy", "srcDoc", "tabIndex"];

const HTML_NAMES = new Map([
  ...JOINED.map((name) => [name.replace(/[-:](.)/g, (_, letter) => letter.toUpperCase()), name] as const),
  ...LOWERED.map((name) => [name, name.toLowerCase()] as const),
]);

/** The name that HTML or SVG has for an attribute. */
export const htmlNameOf = (prop: string): string => HTML_NAMES.get(prop) ?? prop;

/** React's props that cannot be passed over without losing something, each with its cure. */
export const REFUSED: Readonly<Record<string, string>> = {
  className: 'Write "class".',
  htmlFor: 'Write "for".',
  dangerouslySetInnerHTML: "Give raw(markup) as the child.",
};

export const REF_IS_CODE =
  'has a function as its "ref", but code runs on the server. Use wb-hook to reach the element.';
