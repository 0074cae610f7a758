// The server's first render of bindings. It gives the DOM that the client would build, which the client then adopts.
import { decodeHTML } from "entities/decode";
import { FILLED, isChosen, parseBinding, ROW_COUNT, toRows, toText } from "../../packages/protocol/bindings.ts";
import { BadResult } from "../errors.ts";
import { escapeText } from "../html/markup.ts";
import { DROPS_FIRST_NEWLINE, type OpenTag, scan, type Token, VOID } from "../html/scan.ts";
import { type BoundValue, TagWriter } from "./open-tag.ts";
import { joinParts, type Part, type Render, readerOf } from "./parts.ts";
import { attributeOf, contentEnd, endTags, leftOpen, staysInside } from "./tree.ts";

/** HTML in the state that binds itself again would never end. */
const MAX_HTML_DEPTH = 8;
/** Each level reads its content again, and takes a frame of the stack. */
const MAX_NESTING = 100;
/** The element that the parser puts around these when they are directly inside a <table>. */
const WRAPPERS = new Map([
  ["tr", "<tbody>"],
  ["col", "<colgroup>"],
]);
const TABLE_PARTS = new Set(["table", "caption", "colgroup", "thead", "tbody", "tfoot", "tr"]);

interface Scope {
  readonly variables: readonly string[];
  /** Inside a <select> whose value is bound. */
  readonly inSelect: boolean;
  /** Bindings are left as they are: there is no state, or the region is ignored. */
  readonly isInert: boolean;
}

/** `inserts` go before the token with their index. */
export function compileMarkup(
  source: string,
  tokens: readonly Token[],
  inserts: ReadonlyMap<number, Part>,
  fills: boolean,
): Render {
  const parts = new Compiler(source, tokens, inserts).range(0, tokens.length, {
    variables: [],
    inSelect: false,
    isInert: !fills,
  });
  return joinParts([...parts, inserts.get(tokens.length) ?? ""]);
}

class Compiler {
  readonly #source: string;
  readonly #tokens: readonly Token[];
  readonly #inserts: ReadonlyMap<number, Part> | undefined;
  /** Directly inside a <table>, where the parser wraps rows in a <tbody> of its own. */
  #inBareTable = false;
  #nesting = 0;

  constructor(source: string, tokens: readonly Token[], inserts?: ReadonlyMap<number, Part>) {
    this.#source = source;
    this.#tokens = tokens;
    this.#inserts = inserts;
  }

  range(from: number, to: number, scope: Scope): Part[] {
    if (this.#nesting++ > MAX_NESTING) {
      throw new BadResult(`Bound elements are nested more than ${MAX_NESTING} deep. Is an end tag missing?`);
    }
    const parts: Part[] = [];
    for (let index = from; index < to; ) {
      const token = this.#tokens[index] as Token;
      const inserted = this.#inserts?.get(index);
      if (inserted) parts.push(inserted);
      if ((token.kind === "open" || token.kind === "close") && TABLE_PARTS.has(token.name)) {
        this.#inBareTable = token.name !== "tr" && (token.name === "table") === (token.kind === "open");
      }
      if (token.kind === "open" && !scope.isInert && needsWork(token, scope)) {
        index = this.#element(index, to, scope, parts);
      } else parts.push(this.#text(index, ++index));
    }
    this.#nesting--;
    return parts;
  }

  #text(from: number, to: number): string {
    return from < to ? this.#source.slice(this.#tokens[from]?.start, this.#tokens[to - 1]?.end) : "";
  }

  /** Adds the parts of one element, or of its start tag alone. Returns the index to go on from. */
  #element(index: number, limit: number, scope: Scope, parts: Part[]): number {
    const tag = this.#tokens[index] as OpenTag;
    const bindings = bindingsOf(tag, scope.variables);
    const writer = new TagWriter(tag, bindings);
    const find = (...kinds: string[]) => bindings.find(({ kind }) => kinds.includes(kind));
    const control = find("model", "value");
    const isEditable = ["textarea", "output"].includes(tag.name) || attributeOf(tag, "contenteditable") !== null;
    const content = find("text", "html") ?? (isEditable ? control : undefined);
    const isSelect = tag.name === "select" && control;
    const isOption = tag.name === "option" && scope.inSelect;
    const isIgnored = attributeOf(tag, "wb-ignore") !== null;
    const isEmpty = VOID.has(tag.name) || (tag.isVoid && !content);
    if (isEmpty || !(content || isSelect || isOption || isIgnored || tag.name === "template")) {
      parts.push(...writer.parts(this.#source));
      return index + 1;
    }

    const end = contentEnd(this.#tokens, index, limit);
    const closer = this.#tokens[end];
    const next = !tag.isVoid && end < limit && closer?.kind === "close" && closer.name === tag.name ? end + 1 : end;
    if (tag.name === "template") {
      this.#template(index, end, scope, writer, find("if", "each"), parts);
      return next;
    }

    const inside = { ...scope, inSelect: scope.inSelect || !!isSelect, isInert: isIgnored };
    const inner = content ? [contentOf(tag, content, inside)] : this.range(index + 1, end, inside);
    if (content?.kind === "html") {
      writer.set(FILLED, (rendering) => {
        const markup = toText(content.read(rendering));
        rendering.html = staysInside(tag.name, markup, scan(markup)) ? markup : undefined;
        return rendering.html === undefined ? null : "";
      });
    }
    if (isOption) selectIfChosen(writer, joinParts(inner));
    if (isSelect) {
      parts.push((rendering) => {
        rendering.selected = control.read(rendering);
        return "";
      });
    }
    for (const part of [...writer.parts(this.#source, true), ...inner, `</${tag.name}>`]) parts.push(part);
    return next;
  }

  #template(
    index: number,
    end: number,
    scope: Scope,
    writer: TagWriter,
    rows: BoundValue | undefined,
    parts: Part[],
  ): void {
    const first = this.#tokens.slice(index, end).find((token) => token.kind === "open" && token.name !== "template");
    // Else the parser's <tbody> would come between the template and its rows.
    const wrapper = first && WRAPPERS.get((first as OpenTag).name);
    const isWrapped = rows && this.#inBareTable && wrapper;
    if (isWrapped) {
      parts.push(wrapper);
      this.#inBareTable = false;
    }
    if (rows) writer.set(ROW_COUNT, (rendering) => String(toRows(rows.kind, rows.read(rendering)).length));
    parts.push(...writer.parts(this.#source), this.#text(index + 1, end), "</template>");
    if (!rows) return;

    const variables = rows.kind === "each" ? [...scope.variables, rows.name] : scope.variables;
    const slot = scope.variables.length + 1;
    const row = this.range(index + 1, end, { ...scope, variables });
    // Table rows that follow cannot share the <colgroup>.
    if (isWrapped && wrapper === "<colgroup>") this.#inBareTable = true;
    // </template> ends what its content left open, so a row must too. A filled element has its end tag already.
    const open = leftOpen(this.#tokens, index + 1, end);
    const renderRow = joinParts([...row, endTags(open.slice(row.at(-1) === `</${open[0]}>` ? 1 : 0))]);
    parts.push((rendering) => {
      let text = "";
      for (const item of toRows(rows.kind, rows.read(rendering))) {
        rendering.values[slot] = item;
        text += renderRow(rendering);
      }
      return text;
    });
  }
}

function needsWork({ name, attributes }: OpenTag, scope: Scope): boolean {
  return (
    name === "template" ||
    (name === "option" && scope.inSelect) ||
    attributes.some((each) => each.name.startsWith("wb-"))
  );
}

function bindingsOf(tag: OpenTag, variables: readonly string[]): BoundValue[] {
  return tag.attributes.flatMap(({ name }) => {
    try {
      const binding = name.startsWith("wb-") && parseBinding(tag.name, name, attributeOf(tag, name) ?? "");
      return binding ? [{ ...binding, read: readerOf(binding.path, variables) }] : [];
    } catch {
      // The client reports a malformed binding, and can point at its element.
      return [];
    }
  });
}

function contentOf(tag: OpenTag, { kind, read }: BoundValue, scope: Scope): Render {
  if (kind === "html") {
    return (rendering) => {
      const { html = "" } = rendering;
      const markup = DROPS_FIRST_NEWLINE.has(tag.name) ? html.replace(/^\n/, "\n\n") : html;
      if (!markup.includes("wb-") && !scope.inSelect) return markup;
      if (rendering.depth >= MAX_HTML_DEPTH) return "";
      const tokens = scan(markup);
      return joinParts(new Compiler(markup, tokens).range(0, tokens.length, scope))({
        ...rendering,
        depth: rendering.depth + 1,
      });
    };
  }
  if (DROPS_FIRST_NEWLINE.has(tag.name)) {
    return (rendering) => escapeText(toText(read(rendering))).replace(/^\n/, "\n\n");
  }
  if (kind !== "text" && tag.name !== "output") {
    return (rendering) => escapeText(toText(read(rendering))).replaceAll("\n", "<br>");
  }
  return (rendering) => escapeText(toText(read(rendering)));
}

function selectIfChosen(writer: TagWriter, renderLabel: Render): void {
  const ownValue = writer.get("value");
  writer.set("selected", (rendering) => {
    const value =
      ownValue(rendering) ??
      decodeHTML(renderLabel(rendering))
        .replace(/[\t\n\f\r ]+/g, " ")
        .replace(/^ | $/g, "");
    return isChosen("option", value, rendering.selected) ? "" : null;
  });
}
