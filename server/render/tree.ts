// Where elements end, worked out from tokens.
import { decodeHTMLAttribute } from "entities/decode";
import type { OpenTag, Token } from "../html/scan.ts";

const BLOCKS =
  "address article aside blockquote details div dl fieldset figure footer form h1 h2 h3 h4 h5 h6 header hr main menu nav ol p pre section table ul";

/** Elements whose end tag may be left out, and the start tags that then end them. */
const ENDED_BY = new Map(
  Object.entries({
    li: "li",
    dt: "dt dd",
    dd: "dt dd",
    option: "option optgroup",
    td: "td th tr tbody tfoot",
    th: "td th tr tbody tfoot",
    tr: "tr tbody tfoot",
    p: BLOCKS,
  }).map(([name, enders]) => [name, new Set(enders.split(" "))]),
);

/** Start tags inside these belong to them, and end nothing outside. */
const CONTAINERS = new Set(["template", "table", "ul", "ol", "menu", "dl", "select", "button"]);

/** The index of the token after the content of the element at `index`: its end tag, or what ends it without one. */
export function contentEnd(tokens: readonly Token[], index: number, limit: number): number {
  const element = tokens[index] as OpenTag;
  if (element.isVoid) return index + 1;
  const enders = ENDED_BY.get(element.name);
  const open: string[] = [];
  for (let at = index + 1; at < limit; at++) {
    const token = tokens[at] as Token;
    if (token.kind === "open") {
      if (enders?.has(token.name) && !open.some((name) => CONTAINERS.has(name))) return at;
      if (!token.isVoid) open.push(token.name);
    } else if (token.kind === "close") {
      const depth = open.lastIndexOf(token.name);
      if (depth >= 0) open.length = depth;
      else if (token.name === element.name || enders) return at;
    }
  }
  return limit;
}

/** The elements that are still open at `to`, innermost first. */
export function leftOpen(tokens: readonly Token[], from: number, to: number): string[] {
  for (let index = from; index < to; ) {
    const token = tokens[index] as Token;
    const isElement = token.kind === "open" && !token.isVoid;
    const end = isElement ? contentEnd(tokens, index, to) : index + 1;
    if (isElement && end === to) return [...leftOpen(tokens, index + 1, to), token.name];
    index = end;
  }
  return [];
}

export const endTags = (names: readonly string[]) => names.map((name) => `</${name}>`).join("");

/** Whether markup, written into a document inside `parent`, stays there and runs nothing, as with `innerHTML`. */
export function staysInside(parent: string, source: string, tokens: readonly Token[]): boolean {
  const open: string[] = [];
  const closesItself = (name: string) => ENDED_BY.has(name);
  for (const token of tokens) {
    if (token.kind === "unfinished") return false;
    if (token.kind === "open") {
      const endsParent = ENDED_BY.get(parent)?.has(token.name) && !open.some((name) => CONTAINERS.has(name));
      if (token.name === "script" || endsParent) return false;
      if (!token.isVoid && source[token.end - 2] !== "/") open.push(token.name);
    } else if (token.kind === "close") {
      const depth = open.lastIndexOf(token.name);
      if (depth < 0 || !open.splice(depth).slice(1).every(closesItself)) return false;
    }
  }
  return open.every(closesItself);
}

/** An attribute's value as the browser reads it, or null when it is absent. */
export function attributeOf(tag: OpenTag, name: string): string | null {
  const attribute = tag.attributes.find((each) => each.name === name);
  return attribute ? decodeHTMLAttribute(attribute.value ?? "") : null;
}
