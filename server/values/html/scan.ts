// Finds tags, attributes, comments and raw text as the HTML standard's tokenizer does. It builds no tree.
import { decodeHTMLAttribute } from "entities/decode";

export interface Span {
  readonly start: number;
  readonly end: number;
}

export interface Attribute extends Span {
  /** In lower case. */
  readonly name: string;
  /** As written, without quotes. Undefined when there is no "=". */
  readonly value: string | undefined;
  readonly valueStart: number;
  readonly quote: string;
}

export interface OpenTag extends Span {
  readonly kind: "open";
  readonly name: string;
  readonly attributes: readonly Attribute[];
  /** It ends in "/>", which means something only in SVG and MathML. */
  readonly selfCloses: boolean;
}

export type Token =
  | OpenTag
  | (Span & { readonly kind: "close"; readonly name: string })
  | (Span & { readonly kind: "text" | "comment" })
  /** The content of an element that holds no markup. Only `escapable` content decodes entities. */
  | (Span & { readonly kind: "raw" | "escapable"; readonly name: string })
  /** A tag, comment or raw element that the source ends inside. */
  | (Span & { readonly kind: "unfinished" });

export const VOID = new Set("area base br col embed hr img input link meta source track wbr".split(" "));
/** The parser drops a line end that comes first in these. */
export const DROPS_FIRST_NEWLINE = new Set(["pre", "textarea", "listing"]);
const RAW = new Set("script style xmp iframe noembed noframes".split(" "));
const ESCAPABLE = new Set(["textarea", "title"]);

const MARKUP_START = /<[a-zA-Z!/?]/g;
const TAG_NAME = /<(\/?)([a-zA-Z][^\t\n\f\r />]*)/y;
const TAG_END = /[\t\n\f\r /]*>/y;
const ATTRIBUTE_NAME = /[\t\n\f\r /]*([^\t\n\f\r />][^\t\n\f\r />=]*)([\t\n\f\r ]*=[\t\n\f\r ]*)?/y;
const UNQUOTED_VALUE = /[^\t\n\f\r >]*/y;
const SCRIPT_MARKS = /<!(?=--)|-->|<\/?script[\t\n\f\r />]/gi;
const COMMENT = /<!--(?:-?>|[\s\S]*?--!?>)|<(?!!--)[^>]*>/y;

function matchAt(pattern: RegExp, source: string, index: number): RegExpExecArray | null {
  pattern.lastIndex = index;
  return pattern.exec(source);
}

/** All the tokens of a piece of markup whose place in a document is not known. */
export function scan(source: string): Token[] {
  const tokens: Token[] = [];
  /** How many <svg> and <math> elements are open. In them "/>" closes a tag, and <title> holds markup. */
  let foreign = 0;
  for (let index = 0; index < source.length; index = (tokens.at(-1) as Token).end) {
    const token = readToken(source, index);
    tokens.push(token);
    if (token.kind === "close" && foreign > 0 && isForeignRoot(token.name)) foreign--;
    if (token.kind !== "open") continue;
    const { name, selfCloses, end } = token;
    if (VOID.has(name) || (selfCloses && (foreign > 0 || isForeignRoot(name)))) continue;
    if (isForeignRoot(name)) foreign++;
    if (RAW.has(name) || (ESCAPABLE.has(name) && foreign === 0)) tokens.push(readRawText(source, end, name));
  }
  return tokens;
}

function isForeignRoot(name: string): boolean {
  return name === "svg" || name === "math";
}

/** The text, tag or comment that starts at `start`. A doctype counts as a comment. */
export function readToken(source: string, start: number): Token {
  MARKUP_START.lastIndex = start;
  const end = MARKUP_START.test(source) ? MARKUP_START.lastIndex - 2 : source.length;
  if (end > start) return { kind: "text", start, end };
  return readMarkup(source, start) ?? { kind: "unfinished", start, end: source.length };
}

/** The content of an element that holds no markup. */
export function readRawText(source: string, start: number, name: string): Token {
  const end =
    name === "script"
      ? scriptEnd(source, start)
      : matchAt(new RegExp(`</${name}[\\t\\n\\f\\r />]`, "gi"), source, start)?.index;
  if (end === undefined || name === "plaintext") return { kind: "unfinished", start, end: source.length };
  return { kind: ESCAPABLE.has(name) ? "escapable" : "raw", name, start, end };
}

/** Between "<!--" and "-->", a script may hold a pair of script tags of its own. */
function scriptEnd(source: string, start: number): number | undefined {
  let depth = 0;
  for (let mark = matchAt(SCRIPT_MARKS, source, start); mark; mark = SCRIPT_MARKS.exec(source)) {
    if (mark[0] === "<!") depth ||= 1;
    else if (mark[0] === "-->") depth = 0;
    else if (mark[0][1] !== "/") depth &&= 2;
    else if (depth === 2) depth = 1;
    else return mark.index;
  }
  return undefined;
}

function readMarkup(source: string, start: number): Token | undefined {
  const tag = matchAt(TAG_NAME, source, start);
  if (!tag) return matchAt(COMMENT, source, start) ? { kind: "comment", start, end: COMMENT.lastIndex } : undefined;

  const name = (tag[2] as string).toLowerCase();
  const attributes: Attribute[] = [];
  for (let index = TAG_NAME.lastIndex; ; ) {
    TAG_END.lastIndex = index;
    if (TAG_END.test(source)) {
      const end = TAG_END.lastIndex;
      if (tag[1]) return { kind: "close", name, start, end };
      return { kind: "open", name, start, end, attributes, selfCloses: end - index > 1 && source[end - 2] === "/" };
    }
    const attribute = readAttribute(source, index);
    if (!attribute) return undefined;
    attributes.push(attribute);
    index = attribute.end;
  }
}

function readAttribute(source: string, from: number): Attribute | undefined {
  const match = matchAt(ATTRIBUTE_NAME, source, from);
  if (!match) return undefined;
  const written = match[1] as string;
  const equals = match[2] ?? "";
  const afterName = ATTRIBUTE_NAME.lastIndex;
  const name = written.toLowerCase();
  const start = afterName - equals.length - written.length;
  if (!equals) return { name, start, end: afterName, value: undefined, valueStart: afterName, quote: "" };

  const quote = source[afterName];
  if (quote !== '"' && quote !== "'") {
    const value = matchAt(UNQUOTED_VALUE, source, afterName)?.[0] ?? "";
    return { name, start, end: afterName + value.length, value, valueStart: afterName, quote: "" };
  }
  const valueStart = afterName + 1;
  const closing = source.indexOf(quote, valueStart);
  if (closing < 0) return undefined;
  return { name, start, end: closing + 1, value: source.slice(valueStart, closing), valueStart, quote };
}

/** An attribute's value as the browser reads it, or null when it is absent. */
export function attributeOf(tag: OpenTag, name: string): string | null {
  const attribute = tag.attributes.find((each) => each.name === name);
  return attribute ? decodeHTMLAttribute(attribute.value ?? "") : null;
}
