// Reads markup as a browser would, as a whole document or at a place in one, and says where that departs from its tags.
import { BadResult } from "../../platform/errors.ts";
import { attributeOf, type OpenTag, readRawText, readToken, type Token, VOID } from "../../values/html/scan.ts";
import { Element, type Place } from "./tree.ts";
import { TreeParser } from "./tree-parser.ts";

/** Browsers nest no deeper, and each tag costs the parser a walk of the elements that are open. */
const MAX_DEPTH = 512;
/** Each level's content is read once more for its rows. */
const MAX_TEMPLATES = 100;
const HOLDS_NO_MARKUP = /^(script|style|textarea|title|xmp|iframe|noembed|noframes|noscript)$/;
/** The element that the parser puts around these when they are directly inside a <table>. */
const WRAPPERS = new Map([
  ["tr", "tbody"],
  ["col", "colgroup"],
]);

export interface Parsed {
  /** The markup, with the end tags that it lacks at its end. */
  readonly source: string;
  readonly tokens: readonly Token[];
  /** The element that each start tag made, at the index of its token. */
  readonly elements: readonly (Element | undefined)[];
  /** The document, or the innermost element of the place. */
  readonly container: Element;
  /** The end tags that were added. */
  readonly closers: string;
  /** The end of a document from </body> on, which has no tokens. */
  readonly rest: string;
  /** What the markup ends in that no end tag can end, for a message. */
  readonly unclosed: string | undefined;
  /** The first tag or text that the parser ignored or moved, or that ended the place, for a message. */
  readonly misfit: string | undefined;
  /** The first tag that the parser put an element of its own around, directly at the place. */
  readonly implied: string | undefined;
}

export function parse(source: string, place?: Place): Parsed {
  return new Reading(source, place);
}

class Reading implements Parsed {
  source: string;
  readonly tokens: Token[] = [];
  readonly elements: (Element | undefined)[] = [];
  readonly container: Element;
  closers = "";
  rest = "";
  unclosed: string | undefined;
  misfit: string | undefined;
  implied: string | undefined;
  readonly #parser: TreeParser;
  /** The names of open elements that are too deep to be given to the parser. */
  readonly #tooDeep: string[] = [];

  constructor(source: string, place: Place | undefined) {
    this.source = source;
    this.#parser = new TreeParser(place);
    this.container = place ? this.#parser.current : this.#parser.builder.root;
    const { builder } = this.#parser;
    let notLastBefore = 0;
    for (let at = 0; at < source.length || this.#parser.expectsRawText; ) {
      const token = this.#next(at);
      if (!place && at >= notLastBefore && endsBody(token)) {
        notLastBefore = skipDocumentEnd(source, at);
        if (notLastBefore === source.length) {
          this.rest = source.slice(at);
          break;
        }
      }
      const { tangles } = builder;
      builder.index = this.tokens.push(token) - 1;
      const isTaken = this.#take(token);
      if (!isTaken || builder.tangles > tangles || (place && !this.container.isOpen)) this.misfit ??= nameOf(token);
      if (token.kind === "unfinished") break;
      at = token.end;
    }
    this.#finish(place);
  }

  #next(at: number): Token {
    const { source } = this;
    if (this.#parser.expectsRawText && !/^(raw|escapable)$/.test(this.tokens.at(-1)?.kind ?? "")) {
      return readRawText(source, at, this.#parser.current.name);
    }
    if (!this.#parser.current.isHtml && source.startsWith("<![CDATA[", at)) {
      const end = source.indexOf("]]>", at);
      return end < 0
        ? { kind: "unfinished", start: at, end: source.length }
        : { kind: "comment", start: at, end: end + 3 };
    }
    return readToken(source, at);
  }

  /** Returns false if the parser had no use for the token. */
  #take(token: Token): boolean {
    const parser = this.#parser;
    if (token.kind === "close") return this.#close(token.name);
    const markup = this.source.slice(token.start, token.end);
    if (token.kind === "open") return this.#open(token, markup);
    if (token.kind === "comment") parser.comment(markup);
    else if (token.kind !== "unfinished") parser.text(markup);
    else this.unclosed = parser.expectsRawText ? `<${parser.current.name}>` : JSON.stringify(markup.slice(0, 40));
    return token.kind !== "unfinished";
  }

  #open(tag: OpenTag, markup: string): boolean {
    const parser = this.#parser;
    if (parser.depth >= MAX_DEPTH && !HOLDS_NO_MARKUP.test(tag.name)) {
      if (!VOID.has(tag.name)) this.#tooDeep.push(tag.name);
      return false;
    }
    const wrapper = tag.name === "template" ? this.#wrapRows(tag) : undefined;
    const element = parser.open(tag, markup);
    if (!element) return false;
    if (element.templates > MAX_TEMPLATES) {
      throw new BadResult(`Templates are nested more than ${MAX_TEMPLATES} deep. Is an end tag missing?`);
    }
    if (wrapper) element.wrapper = `<${wrapper}>`;
    this.elements[this.tokens.length - 1] = element;
    return true;
  }

  #close(name: string): boolean {
    if (this.#tooDeep.at(-1) === name) return !!this.#tooDeep.pop();
    const closed = this.#parser.close(name);
    if (this.#parser.depth < MAX_DEPTH) this.#tooDeep.length = 0;
    // A stray </p> makes an element to end.
    return closed !== undefined && (closed.tag !== undefined || name !== "p");
  }

  /** Opens the element that the parser would put between a template and its rows, so that it holds them both. */
  #wrapRows(template: OpenTag): string | undefined {
    const { name, tag } = this.#parser.current;
    if (name !== "table" && (name !== "colgroup" || tag)) return undefined;
    if (attributeOf(template, "wb-each") === null && attributeOf(template, "wb-if") === null) return undefined;
    for (let at = template.end; at < this.source.length; ) {
      const token = readToken(this.source, at);
      if (token.kind === "close") break;
      if (token.kind === "open" && token.name !== "template") {
        const wrapper = WRAPPERS.get(token.name);
        if (!wrapper || wrapper === name) break;
        this.#parser.openImplied(wrapper);
        return wrapper;
      }
      at = token.end;
    }
    return undefined;
  }

  /** Ends what is still open, and checks that end tags can do that. */
  #finish(place: Place | undefined): void {
    const parser = this.#parser;
    const { stack } = parser;
    const hasBody = stack[1]?.name === "body";
    const kept = place ? place.ancestors.length : hasBody ? 2 : 1;
    const written = this.source.length - this.rest.length;
    const add = (markup: string) => {
      const start = written + this.closers.length;
      this.closers += markup;
      parser.builder.index = this.tokens.push({ kind: "text", start, end: start + markup.length }) - 1;
    };
    for (const name of this.#tooDeep.reverse()) add(`</${name}>`);
    for (const element of stack.slice(kept).reverse()) {
      add(`</${element.name}>`);
      if (parser.close(element.name.toLowerCase()) === element) continue;
      this.unclosed ??= `<${element.name}>`;
      Object.assign(element, { end: parser.builder.index, hasEndTag: true });
    }
    if (!place && !hasBody) add("<body>");
    for (const element of stack.slice(0, kept)) Object.assign(element, { end: this.tokens.length, hasEndTag: true });
    if (this.closers) this.source = this.source.slice(0, written) + this.closers;
    if (stack[1]?.name === "frameset") this.unclosed ??= "<frameset>";

    const implied = this.container.children.find((node): node is Element => node instanceof Element && !node.tag);
    const [first] = implied?.children ?? [];
    this.implied = implied && `<${(first instanceof Element ? first : implied).name}>`;
  }
}

const endsBody = (token: Token) => token.kind === "close" && (token.name === "body" || token.name === "html");

/** The offset of the first thing after a </body> that the parser would put back into the body. */
function skipDocumentEnd(source: string, from: number): number {
  let at = from;
  while (at < source.length) {
    const token = readToken(source, at);
    const isBlank = token.kind === "text" && !source.slice(at, token.end).trim();
    if (!isBlank && token.kind !== "comment" && !endsBody(token)) break;
    at = token.end;
  }
  return at;
}

function nameOf(token: Token): string {
  return token.kind === "open" || token.kind === "close" ? `<${token.name}>` : "text";
}
