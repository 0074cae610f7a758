// Finds tags, attributes, comments and raw text as the HTML standard's tokenizer does. It builds no tree.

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
  /** It has no content and no end tag. */
  readonly isVoid: boolean;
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
const COMMENT = /<!--(?:-?>|[\s\S]*?--!?>)|<(?!!--)[^>]*>/y;

function matchAt(pattern: RegExp, source: string, index: number): RegExpExecArray | null {
  pattern.lastIndex = index;
  return pattern.exec(source);
}

export function scan(source: string): Token[] {
  const tokens: Token[] = [];
  /** How many <svg> and <math> elements are open. In them "/>" closes a tag, and <title> holds markup. */
  let foreign = 0;
  let index = 0;
  const add = (token: Token) => {
    tokens.push(token);
    index = token.end;
  };

  while (index < source.length) {
    const start = matchAt(MARKUP_START, source, index)?.index ?? source.length;
    if (start > index) add({ kind: "text", start: index, end: start });
    if (start === source.length) break;

    const token = readMarkup(source, start, foreign > 0) ?? { kind: "unfinished", start, end: source.length };
    add(token);
    if (token.kind === "close" && foreign > 0 && isForeignRoot(token.name)) foreign--;
    if (token.kind !== "open" || token.isVoid) continue;
    if (isForeignRoot(token.name)) foreign++;

    const { name } = token;
    const kind = RAW.has(name) ? "raw" : ESCAPABLE.has(name) && foreign === 0 ? "escapable" : undefined;
    if (!kind) continue;
    const end = matchAt(new RegExp(`</${name}[\\t\\n\\f\\r />]`, "gi"), source, index)?.index;
    add(
      end === undefined ? { kind: "unfinished", start: index, end: source.length } : { kind, name, start: index, end },
    );
  }
  return tokens;
}

function isForeignRoot(name: string): boolean {
  return name === "svg" || name === "math";
}

function readMarkup(source: string, start: number, inForeign: boolean): Token | undefined {
  const tag = matchAt(TAG_NAME, source, start);
  if (!tag) return matchAt(COMMENT, source, start) ? { kind: "comment", start, end: COMMENT.lastIndex } : undefined;

  const name = (tag[2] as string).toLowerCase();
  const attributes: Attribute[] = [];
  for (let index = TAG_NAME.lastIndex; ; ) {
    const closer = matchAt(TAG_END, source, index)?.[0];
    if (closer) {
      const end = index + closer.length;
      if (tag[1]) return { kind: "close", name, start, end };
      const isVoid = VOID.has(name) || (closer.endsWith("/>") && (inForeign || isForeignRoot(name)));
      return { kind: "open", name, start, end, attributes, isVoid };
    }
    const attribute = readAttribute(source, index);
    if (!attribute) return undefined;
    attributes.push(attribute);
    index = attribute.end;
  }
}

function readAttribute(source: string, from: number): Attribute | undefined {
  const [matched, written, equals = ""] = matchAt(ATTRIBUTE_NAME, source, from) ?? [];
  if (matched === undefined || written === undefined) return undefined;
  const afterName = from + matched.length;
  const common = { name: written.toLowerCase(), start: afterName - equals.length - written.length };
  if (!equals) return { ...common, end: afterName, value: undefined, valueStart: afterName, quote: "" };

  const quote = source[afterName];
  if (quote !== '"' && quote !== "'") {
    const value = matchAt(UNQUOTED_VALUE, source, afterName)?.[0] ?? "";
    return { ...common, end: afterName + value.length, value, valueStart: afterName, quote: "" };
  }
  const closing = source.indexOf(quote, afterName + 1);
  if (closing < 0) return undefined;
  return { ...common, end: closing + 1, value: source.slice(afterName + 1, closing), valueStart: afterName + 1, quote };
}
