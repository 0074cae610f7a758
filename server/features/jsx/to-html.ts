// Nodes as HTML.

import { isChosen, toText } from "../../../packages/protocol/bindings.ts";
import { customAttributes, isJoined } from "../../../packages/protocol/custom-elements.ts";
import type { Json } from "../../../packages/protocol/json.ts";
import { parsePath, viewed } from "../../../packages/protocol/path.ts";
import {
  CONTENT,
  CONTROL,
  DEFAULT_CHOICE,
  HANDLER,
  handlerAttributes,
  ISLAND_MARK,
} from "../../../packages/protocol/view.ts";
import { optionText } from "../../values/html/option-text.ts";
import { DROPS_FIRST_NEWLINE, VOID } from "../../values/html/scan.ts";
import { escapeText } from "../../values/markup.ts";
import { attributeTextIn, Exposure } from "./exposure.ts";
import { Block, Call, INLINE, List, Markup, Mounted, textIn, type ViewNode } from "./nodes.ts";
import type { ShapeElement } from "./shape.ts";

/** What the HTML of a live page has beside its nodes. */
export interface Live {
  /** The HTML for an `html` value inside these elements, with that of its islands. */
  markup(node: Markup, ancestors: readonly string[], islands: () => readonly string[], key: Json | undefined): string;
  /** For a form that calls methods: its start tag as it is to be sent, and what to add at its end. */
  liveForm(startTag: string, inner: string, key: Json | undefined): [startTag: string, end: string];
  /** What to add at the end of a form that posts, given its markup so far. */
  formEnd(form: string): string;
}

type Attributes = Map<string, string>;

/** Puts each island after its mark, or in its place. */
export function withIslands(text: string, islands: readonly string[], keepsMarks: boolean): string {
  const [first = "", ...rest] = text.split(ISLAND_MARK);
  if (rest.length !== islands.length) {
    throw new TypeError(
      "A component is inside a <template>, a comment or an element that holds only text. Move it out.",
    );
  }
  return rest.reduce((html, after, at) => html + (keepsMarks ? ISLAND_MARK : "") + islands[at] + after, first);
}

export class HtmlWriter {
  readonly #live: Live | undefined;
  readonly #open: string[] = [];
  /** The value of the <select> that is being written. */
  #chosen: Json | undefined;
  /** The key of the row that is being written. */
  #key: Json | undefined;

  constructor(live?: Live) {
    this.#live = live;
  }

  content(node: ViewNode): string {
    if (node === null) return "";
    if (node instanceof Block) return this.#element(node, node.shape.root);
    if (node instanceof Call || node instanceof Mounted) return this.content(node.child);
    if (node instanceof List) return this.#list(node);
    if (!(node instanceof Markup)) return escapeText(textIn(node) as string);
    const islands = () => node.islands?.items.map((item) => this.content(item)) ?? [];
    if (this.#live) return this.#live.markup(node, this.#open, islands, this.#key);
    return node.islands ? withIslands(node.text, islands(), false) : node.text;
  }

  #list({ items, keys }: List): string {
    const outer = this.#key;
    let html = "";
    for (let index = 0; index < items.length; index++) {
      this.#key = keys[index] ?? outer;
      html += this.content(items[index] as ViewNode);
    }
    this.#key = outer;
    return html;
  }

  #element(block: Block, element: ShapeElement): string {
    const { tag, first, attributes: rules, children } = element;
    const { shape, values } = block;
    const attributes: Attributes = new Map();
    let inner: string | undefined;
    let held: Json | undefined;
    for (const [index, { name }] of rules.entries()) {
      const value = shape.read(values, first + index);
      const text = attributeTextIn(value);
      if (text === null) continue;
      if (name === CONTENT) inner = /^(textarea|title)$/.test(tag) ? escapeText(text) : text;
      else if (isJoined(tag, name)) {
        for (const [each, part] of customAttributes(name, text)) if (part !== null) attributes.set(each, part);
      } else if (name === DEFAULT_CHOICE) held ??= text;
      else if (name === `${CONTROL}value` && tag === "input") attributes.set("value", text);
      else if (name === `${CONTROL}value`) held = text;
      else if (name === `${CONTROL}checked`) toggle(attributes, "checked", !!text);
      else if (name[0] !== HANDLER) attributes.set(name, text);
      else for (const [each, part] of handlerAttributes(name, text)) if (part) attributes.set(each, part);
      if (!(value instanceof Exposure)) continue;
      const shown = viewed(parsePath(text.replace(/.* /s, "")), value.read(value.cell.state));
      if (name === "wb-text") inner = escapeText(toText(shown));
      else if (name === "wb-model" || name === "wb-value") held = shown;
    }

    const outer = this.#chosen;
    if (held !== undefined && tag === "input") fillInput(attributes, held);
    else if (held !== undefined && tag === "textarea") inner = escapeText(toText(held));
    else if (tag === "select") this.#chosen = choiceOf(held, attributes);
    if (inner === undefined) {
      inner = "";
      this.#open.push(tag);
      for (const [index, child] of children.entries()) {
        const value = shape.read(values, first + rules.length + index);
        inner += value === INLINE ? this.#element(block, child as ShapeElement) : this.content(value as ViewNode);
      }
      this.#open.pop();
    }
    this.#chosen = outer;
    if (tag === "option" && outer !== undefined)
      toggle(attributes, "selected", isChosen("option", attributes.get("value") ?? optionText(inner), outer));

    let html = tag === "html" ? "<!doctype html><html" : `<${tag}`;
    for (const [name, text] of attributes) html += text ? ` ${name}="${escapeText(text)}"` : ` ${name}`;
    if (VOID.has(tag)) return `${html}>`;
    if (tag === "form" && this.#live && attributes.has("wb-on-submit")) {
      const [startTag, end] = this.#live.liveForm(`${html}>`, inner, this.#key);
      if (end) return `${startTag}${inner}${end}</form>`;
    }
    if (tag === "form" && attributes.get("method")?.toLowerCase() === "post") {
      inner += this.#live?.formEnd(`${html}>${inner}`) ?? "";
    }
    return `${html}>${DROPS_FIRST_NEWLINE.has(tag) && inner[0] === "\n" ? "\n" : ""}${inner}</${tag}>`;
  }
}

function toggle(attributes: Attributes, name: string, isOn: boolean): void {
  if (isOn) attributes.set(name, "");
  else attributes.delete(name);
}

function fillInput(attributes: Attributes, held: Json): void {
  const type = attributes.get("type")?.toLowerCase() ?? "";
  if (type === "checkbox" || type === "radio") {
    toggle(attributes, "checked", isChosen(type, attributes.get("value") ?? "on", held));
  } else if (type !== "file") attributes.set("value", toText(held));
}

function choiceOf(held: Json | undefined, attributes: Attributes): Json | undefined {
  return attributes.has("multiple") && typeof held === "string" && held[0] === "[" ? JSON.parse(held) : held;
}
