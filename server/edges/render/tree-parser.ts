// Drives parse5's tree construction, which follows the HTML standard, with the tokens of html/scan.ts. parse5's own
// tokenizer reads a character at a time, which a page whose markup differs with each request would pay for each time.
// parse5 does not promise to keep `Parser` as it is, so package.json names one exact version.
import { type DefaultTreeAdapterMap, html, Parser, parse, Token, TokenizerMode, type TreeAdapter } from "parse5";
import { attributeOf, type OpenTag } from "../../values/html/scan.ts";
import type { Element, Place } from "./tree.ts";
import { FORMATTING, TreeBuilder } from "./tree-builder.ts";

const { TokenType } = Token;
const { TAG_ID } = html;
const LEADING_SPACE = /[\t\n\f\r ]*/y;

/**
 * Browsers now allow any content in a <select>, and treat it as a boundary of scope, as they do <applet>. parse5 still
 * has the older rules, which drop most tags there.
 */
const idOf = (name: string) => (name === "select" ? TAG_ID.APPLET : html.getTagID(name));

function tagToken(type: Token.TagToken["type"], tagName: string, attrs: Token.Attribute[], selfClosing: boolean) {
  return { type, tagName, tagID: idOf(tagName), attrs, selfClosing, ackSelfClosing: false, location: null };
}

export class TreeParser {
  readonly builder = new TreeBuilder();
  readonly #parser = new Parser({ treeAdapter: this.builder as unknown as TreeAdapter<DefaultTreeAdapterMap> });
  #hasSeenSelect = false;

  constructor(place?: Place) {
    if (!place) return;
    if (!place.isQuirky) this.#setDoctype("html");
    for (const { name, attributes } of place.ancestors) this.openImplied(name, [...attributes]);
    this.#parser.skipNextNewLine = false;
  }

  /** The open elements, outermost first. */
  get stack(): Element[] {
    return this.#parser.openElements.items.slice(0, this.depth) as unknown as Element[];
  }

  get depth(): number {
    return this.#parser.openElements.stackTop + 1;
  }

  get current(): Element {
    return (this.#parser.openElements.current ?? this.builder.root) as unknown as Element;
  }

  /** The last start tag began an element that holds no markup. */
  get expectsRawText(): boolean {
    return this.#parser.tokenizer.state !== TokenizerMode.DATA;
  }

  open(tag: OpenTag, markup: string): Element | undefined {
    const { name } = tag;
    const { builder } = this;
    const steersParser = FORMATTING.has(name) || name === "input" || name === "annotation-xml";
    const attributes = steersParser
      ? tag.attributes.map((each) => ({ name: each.name, value: attributeOf(tag, each.name) ?? "" }))
      : [];
    builder.closing = builder.opened = undefined;
    if (this.#hasSeenSelect && !this.#prepareInSelect(name)) return undefined;
    builder.opening = { tag, markup, attributes };
    this.#start(name, attributes, tag.selfCloses);
    const element = builder.opened as Element | undefined;
    // The next text would be wrapped in a formatting element that was ended early.
    const last = this.#parser.activeFormattingElements.entries[name === "template" ? 1 : 0];
    if (element && last && "element" in last && !(last.element as unknown as Element).isOpen) element.isTangled = true;
    return element;
  }

  openImplied(name: string, attributes: Token.Attribute[] = []): void {
    this.builder.closing = undefined;
    this.#start(name, attributes, false);
  }

  #start(name: string, attributes: Token.Attribute[], selfCloses: boolean): void {
    this.#hasSeenSelect ||= name === "select";
    this.#parser.onStartTag(tagToken(TokenType.START_TAG, name, attributes, selfCloses));
    // Unlike <applet>, a <select> lets formatting elements be reopened across its edge, so it leaves no marker.
    const isSelect = name === "select" && this.current.name === name && this.current.isHtml;
    if (isSelect) this.#parser.activeFormattingElements.entries.shift();
  }

  #end(name: string): void {
    const { openElements, activeFormattingElements } = this.#parser;
    const endsSelect = name === "select" && openElements.hasInScope(TAG_ID.APPLET);
    if (endsSelect) activeFormattingElements.insertMarker();
    this.#parser.onEndTag(tagToken(TokenType.END_TAG, name, [], false));
  }

  /** Ends what this start tag ends inside a <select>. Returns false if that is all that it does. */
  #prepareInSelect(name: string): boolean {
    const { openElements, tokenizer } = this.#parser;
    if (!/^(select|input|option|optgroup|hr)$/.test(name) || (tokenizer.inForeignNode && name !== "hr")) return true;
    if (!openElements.hasInScope(TAG_ID.APPLET)) return true;
    if (name === "option") openElements.generateImpliedEndTagsWithExclusion(TAG_ID.OPTGROUP);
    else if (name === "optgroup" || name === "hr") openElements.generateImpliedEndTags();
    else {
      // With an end tag written before it, this tag would mean something else.
      this.builder.tangles++;
      this.#end("select");
    }
    return name !== "select";
  }

  /** Returns the element that this is the end tag of. */
  close(name: string): Element | undefined {
    const { builder } = this;
    const before = this.current;
    builder.closing = name;
    builder.closed = builder.opening = undefined;
    this.#end(name);
    this.#parser.tokenizer.state = TokenizerMode.DATA;
    builder.closing = undefined;
    // </form> takes its form out from under what is open in it.
    const closed = builder.closed as Element | undefined;
    if (closed && before.isOpen) {
      closed.isTangled = true;
      builder.tangles++;
    }
    return closed;
  }

  /** Entities stay as written. Only white space matters to the tree, and only where it comes first. */
  text(markup: string): void {
    this.builder.inRawText = this.expectsRawText;
    LEADING_SPACE.lastIndex = 0;
    LEADING_SPACE.test(markup);
    const split = LEADING_SPACE.lastIndex;
    if (split > 0) {
      const space = markup.slice(0, split);
      const chars = space[0] === "\r" ? space.replace(/^\r\n?/, "\n") : space;
      this.#parser.onWhitespaceCharacter({ type: TokenType.WHITESPACE_CHARACTER, chars, location: null });
    }
    if (split < markup.length) {
      this.#parser.onCharacter({ type: TokenType.CHARACTER, chars: markup.slice(split), location: null });
    }
  }

  comment(markup: string): void {
    this.#parser.onComment({ type: TokenType.COMMENT, data: markup, location: null });
    if (this.depth > 0 || !/^<!doctype/i.test(markup)) return;
    const isQuirky = !/^<!doctype html>/i.test(markup) && parse(markup).mode === html.DOCUMENT_MODE.QUIRKS;
    this.#setDoctype(isQuirky ? null : "html");
  }

  #setDoctype(name: string | null): void {
    const noIds = { publicId: null, systemId: null };
    this.#parser.onDoctype({ type: TokenType.DOCTYPE, name, forceQuirks: false, location: null, ...noIds });
  }
}
