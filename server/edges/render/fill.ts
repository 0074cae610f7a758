// The server's first render of bindings. It gives the DOM that the client would build, which the client then adopts.
// The markup is sent as it was written, with values put in where the parsed tree says that elements begin and end.

import { FILLED, isChosen, parseBinding, ROW_COUNT, toRows } from "../../../packages/protocol/bindings.ts";
import { parsePath, readKeys } from "../../../packages/protocol/path.ts";
import { BadResult } from "../../platform/errors.ts";
import { optionText } from "../../values/html/option-text.ts";
import { attributeOf, type OpenTag, type Token } from "../../values/html/scan.ts";
import { htmlFiller, textOf } from "./content.ts";
import { type FormContent, isLiveForm, readContent, toPosting } from "./live-form.ts";
import { type BoundValue, TagWriter } from "./open-tag.ts";
import { pageField, pageFieldPlaces } from "./page-field.ts";
import { type Parsed, parse } from "./parse.ts";
import { joinParts, type Part, type Render, readerOf } from "./parts.ts";
import { type Element, IN_BODY, placeInside, serialize } from "./tree.ts";

interface Scope {
  readonly variables: readonly string[];
  /** Inside a <select> whose value is bound. */
  readonly inSelect: boolean;
  /** Bindings are left as they are: there is no state, or the region is ignored. */
  readonly isInert: boolean;
}

/** What a document gets besides its bindings. `head` goes before the token with its index. */
interface Additions {
  readonly head: readonly [index: number, render: Render];
  readonly tail: Render;
}

export function compileMarkup(parsed: Parsed, fills: boolean, additions?: Additions): Render {
  const parts = new Compiler(parsed, additions?.head).all({ variables: [], inSelect: false, isInert: !fills });
  return joinParts([...parts, additions?.tail ?? "", parsed.rest]);
}

class Compiler {
  readonly #parsed: Parsed;
  /** These go before the token with their index. */
  readonly #inserts = new Map<number, Part[]>();
  /** The forms with wb-on-submit, by the index of their start tag. */
  readonly #forms = new Map<number, FormContent>();

  constructor(parsed: Parsed, head?: Additions["head"]) {
    this.#parsed = parsed;
    if (head) this.#insert(...head);
    for (const index of pageFieldPlaces(parsed)) this.#insert(index, pageField);
    for (let index = 0; index < parsed.elements.length; index++) {
      const form = parsed.elements[index];
      if (!form?.tag || !isLiveForm(form.tag)) continue;
      this.#forms.set(index, readContent(parsed.tokens.slice(index, form.end)));
      this.#insert(form.end, formField);
    }
  }

  all(scope: Scope): Part[] {
    const { length } = this.#parsed.tokens;
    return [...this.#range(0, length, scope), ...(this.#inserts.get(length) ?? [])];
  }

  #insert(index: number, part: Part): void {
    this.#inserts.set(index, [...(this.#inserts.get(index) ?? []), part]);
  }

  #range(from: number, to: number, scope: Scope): Part[] {
    const parts: Part[] = [];
    let copied = from;
    for (let index = from; index < to; ) {
      const token = this.#parsed.tokens[index] as Token;
      const inserted = this.#inserts.get(index);
      const isBound =
        token.kind === "open" &&
        !scope.isInert &&
        (token.name === "template" || (token.name === "option" && scope.inSelect) || hasWirebindAttribute(token));
      const isNoscript = token.kind === "raw" && token.name === "noscript";
      const form = this.#forms.get(index);
      if (inserted || isBound || isNoscript || form) {
        parts.push(this.#text(copied, index), ...(inserted ?? []));
        copied = index;
      }
      if (isBound) index = copied = this.#element(index, scope, parts);
      else if (form) {
        parts.push(openForm([this.#text(index, ++index)], form));
        copied = index;
      } else if (isNoscript) {
        // Text to a browser that runs scripts, and markup to the others.
        parts.push(joinParts(new Compiler(parse(this.#text(index, ++index), IN_BODY)).all(scope)));
        copied = index;
      } else index++;
    }
    parts.push(this.#text(copied, to));
    return parts;
  }

  #text(from: number, to: number): string {
    const { source, tokens } = this.#parsed;
    return from < to ? source.slice(tokens[from]?.start, tokens[to - 1]?.end) : "";
  }

  /** Adds the parts of one element up to its end tag, or of its start tag alone. Returns the index to go on from. */
  #element(index: number, scope: Scope, parts: Part[]): number {
    const { source, tokens, elements } = this.#parsed;
    const tag = tokens[index] as OpenTag;
    const element = elements[index];
    const bindings = bindingsOf(tag, scope.variables);
    const writer = new TagWriter(tag, bindings);
    const find = (...kinds: string[]) => bindings.find(({ kind }) => kinds.includes(kind));
    const control = find("model", "value");
    const isEditable = ["textarea", "output"].includes(tag.name) || attributeOf(tag, "contenteditable") !== null;
    const content = find("text", "html") ?? (isEditable ? control : undefined);
    const isSelect = tag.name === "select" && control;
    const isOption = tag.name === "option" && scope.inSelect;
    const isIgnored = attributeOf(tag, "wb-ignore") !== null;
    const isEmpty = !element || (element.isEmpty && (element.isHtml || !content));
    const form = this.#forms.get(index);
    const startTag = (getsContent?: boolean) =>
      form ? [openForm(writer.parts(source, getsContent), form)] : writer.parts(source, getsContent);
    if (isEmpty || !(content || isSelect || isOption || isIgnored || tag.name === "template")) {
      parts.push(...startTag());
      return index + 1;
    }
    if (tag.name === "template") return this.#template(index, element, scope, writer, find("if", "each"), parts);

    const inside = { ...scope, inSelect: scope.inSelect || !!isSelect, isInert: isIgnored };
    let inner: Part[];
    if (content?.kind === "html") {
      const { fits, render } = htmlFiller(element, content.read, compilerIn(inside));
      writer.set(FILLED, fits);
      inner = [render];
    } else inner = content ? [textOf(element, content)] : this.#range(index + 1, element.end, inside);
    if (isOption) selectIfChosen(writer, joinParts(inner));
    if (isSelect) parts.push(choose(control));
    for (const part of [...startTag(true), ...inner]) parts.push(part);
    // An end tag that was left out is written, so that nothing that is added next lands inside.
    if (content && !element.hasEndTag) parts.push(`</${tag.name}>`);
    return element.end;
  }

  #template(
    index: number,
    template: Element,
    scope: Scope,
    writer: TagWriter,
    rows: BoundValue | undefined,
    parts: Part[],
  ): number {
    const { source } = this.#parsed;
    if (rows) writer.set(ROW_COUNT, countOf(rows));
    // In SVG another tag can end a template, and with it all that is open inside.
    const content = template.hasEndTag ? this.#text(index + 1, template.end) : serialize(template.children);
    parts.push(template.wrapper, ...writer.parts(source), content);
    if (!rows) return template.end;

    parts.push("</template>");
    const variables = rows.kind === "each" ? [...scope.variables, rows.name] : scope.variables;
    // Written out in full, since </template> ends what its content left open, and a row has no such end.
    const place = placeInside(template.parent as Element);
    const row = parse(serialize(template.children), place);
    const misfit = row.misfit ?? row.implied;
    const renderRow = misfit
      ? refuseRow(template.startTag, misfit, (template.parent as Element).name)
      : joinParts(new Compiler(row).all({ ...scope, variables }));
    parts.push(repeat(rows, scope.variables.length + 1, renderRow, keyPathOf(template.tag as OpenTag)));
    return template.end + +template.hasEndTag;
  }
}

// What runs at each request is made outside the compiler, so that the cache does not keep the tree alive.

function compilerIn(scope: Scope): (parsed: Parsed) => Render {
  return (parsed) =>
    scope.inSelect || parsed.source.includes("wb-") ? joinParts(new Compiler(parsed).all(scope)) : () => parsed.source;
}

function openForm(parts: readonly Part[], content: FormContent): Render {
  const startTag = joinParts(parts);
  return (rendering) => {
    const [tag, field] = toPosting(startTag(rendering), content, rendering);
    rendering.formField = field;
    return tag;
  };
}

const formField: Render = ({ formField = "" }) => formField;

function keyPathOf(template: OpenTag): readonly string[] | undefined {
  try {
    return parsePath(attributeOf(template, "wb-by") ?? "").keys;
  } catch {
    return undefined;
  }
}

function choose({ read }: BoundValue): Render {
  return (rendering) => {
    rendering.selected = read(rendering);
    return "";
  };
}

function countOf({ kind, read }: BoundValue): Render {
  return (rendering) => String(toRows(kind, read(rendering)).length);
}

function repeat({ kind, read }: BoundValue, slot: number, renderRow: Render, by?: readonly string[]): Render {
  return (rendering) => {
    let text = "";
    const outerKey = rendering.key;
    let index = 0;
    for (const item of toRows(kind, read(rendering))) {
      rendering.values[slot] = item;
      if (kind === "each") rendering.key = by ? readKeys(item, by) : index++;
      text += renderRow(rendering);
    }
    rendering.key = outerKey;
    return text;
  };
}

function refuseRow(template: string, misfit: string, parent: string): Render {
  return () => {
    throw new BadResult(
      `The rows of ${template} hold ${misfit}, which cannot stand there inside <${parent}>: the browser would move it. Check how the tags nest.`,
    );
  };
}

function hasWirebindAttribute({ attributes }: OpenTag): boolean {
  return attributes.some(({ name }) => name.startsWith("wb-"));
}

export function bindingsOf(tag: OpenTag, variables: readonly string[]): BoundValue[] {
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

function selectIfChosen(writer: TagWriter, renderLabel: Render): void {
  const ownValue = writer.get("value");
  writer.set("selected", (rendering) => {
    const value = ownValue(rendering) ?? optionText(renderLabel(rendering));
    return isChosen("option", value, rendering.selected) ? "" : null;
  });
}
