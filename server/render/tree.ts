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

/** A stack of open elements that is never searched, since markup may leave thousands of them open. */
class OpenElements {
  readonly names: string[] = [];
  readonly #depths = new Map<string, number[]>();
  readonly #containers: number[] = [];

  /** The depth of the innermost container, or -1. */
  get container(): number {
    return this.#containers.at(-1) ?? -1;
  }

  /** The depth of the innermost element of this name, or -1. */
  depthOf(name: string): number {
    return this.#depths.get(name)?.at(-1) ?? -1;
  }

  push(name: string): void {
    const depth = this.names.push(name) - 1;
    const depths = this.#depths.get(name);
    if (depths) depths.push(depth);
    else this.#depths.set(name, [depth]);
    if (CONTAINERS.has(name)) this.#containers.push(depth);
  }

  /** Ends the element at `depth` and all inside it. Returns their names, outermost first. */
  close(depth: number): string[] {
    const closed = this.names.splice(depth);
    for (const name of closed) this.#depths.get(name)?.pop();
    while (this.container >= depth) this.#containers.pop();
    return closed;
  }
}

/** The index of the token after the content of the element at `index`: its end tag, or what ends it without one. */
export function contentEnd(tokens: readonly Token[], index: number, limit: number): number {
  const element = tokens[index] as OpenTag;
  if (element.isVoid) return index + 1;
  const enders = ENDED_BY.get(element.name);
  const open = new OpenElements();
  for (let at = index + 1; at < limit; at++) {
    const token = tokens[at] as Token;
    if (token.kind === "open") {
      if (enders?.has(token.name) && open.container < 0) return at;
      if (!token.isVoid) open.push(token.name);
    } else if (token.kind === "close") {
      const depth = open.depthOf(token.name);
      if (depth >= 0) open.close(depth);
      else if (token.name === element.name || enders) return at;
    }
  }
  return limit;
}

/** The elements that are still open at `to`, innermost first. */
export function leftOpen(tokens: readonly Token[], from: number, to: number): string[] {
  const open = new OpenElements();
  for (let index = from; index < to; index++) {
    const token = tokens[index] as Token;
    if (token.kind === "open") {
      for (const [name, enders] of ENDED_BY) {
        if (enders.has(token.name) && open.depthOf(name) > open.container) open.close(open.depthOf(name));
      }
      if (!token.isVoid) open.push(token.name);
    } else if (token.kind === "close" && open.depthOf(token.name) >= 0) open.close(open.depthOf(token.name));
  }
  return open.names.reverse();
}

export const endTags = (names: readonly string[]) => names.map((name) => `</${name}>`).join("");

/** Whether markup, written into a document inside `parent`, stays there and runs nothing, as with `innerHTML`. */
export function staysInside(parent: string, source: string, tokens: readonly Token[]): boolean {
  const open = new OpenElements();
  const closesItself = (name: string) => ENDED_BY.has(name);
  for (const token of tokens) {
    if (token.kind === "unfinished") return false;
    if (token.kind === "open") {
      const endsParent = ENDED_BY.get(parent)?.has(token.name) && open.container < 0;
      if (token.name === "script" || endsParent) return false;
      if (!token.isVoid && source[token.end - 2] !== "/") open.push(token.name);
    } else if (token.kind === "close") {
      const depth = open.depthOf(token.name);
      if (depth < 0 || !open.close(depth).slice(1).every(closesItself)) return false;
    }
  }
  return open.names.every(closesItself);
}

/** An attribute's value as the browser reads it, or null when it is absent. */
export function attributeOf(tag: OpenTag, name: string): string | null {
  const attribute = tag.attributes.find((each) => each.name === name);
  return attribute ? decodeHTMLAttribute(attribute.value ?? "") : null;
}
