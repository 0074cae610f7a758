// From a view as it travels to the markup that a browser would build from it.
import { DROPS_FIRST_NEWLINE, escapeText, VOID } from "../../server/internal.ts";
import { isList, isMap, type Json, type JsonMap } from "../protocol/json.ts";
import {
  attributeAt,
  CONTENT,
  CONTROL,
  HANDLER,
  handlerAttributes,
  ISLAND_MARK,
  type TemplateElement,
  type View,
} from "../protocol/view.ts";

/** The attribute of an element, or the comment before an `html` value, that holds the index of its `Note`. */
export const NOTE = "wb-note";

/** What markup cannot say about a part of a view. */
export interface Note {
  /** The same for as long as a browser would keep the node. */
  readonly identity: string;
  readonly key: Json | undefined;
  /** For a control: what the view has it hold. */
  readonly held?: string | undefined;
}

export class ViewMarkup {
  readonly notes: Note[] = [];
  readonly #view: View;

  constructor(view: View) {
    this.#view = view;
  }

  /** `markup` with the view's content at its island marks. */
  into(markup: string): string {
    return this.#islands(markup, this.#view.c as Json[], { identity: "", key: undefined });
  }

  #islands(markup: string, islands: readonly Json[], at: Note): string {
    let index = -1;
    return markup.replaceAll(ISLAND_MARK, () => this.#content(islands[++index] ?? null, inside(at, index)));
  }

  #content(content: Json, at: Note): string {
    if (isList(content)) {
      return content.map((item, index) => this.#content(item, isRow(item) ? at : inside(at, index))).join("");
    }
    if (!isMap(content)) return escapeText(`${content ?? ""}`);
    const { k: key, c: inner = null, t: id } = content;
    if (key !== undefined) return this.#content(inner, { ...inside(at, [key]), key });
    if ("n" in content) return this.#content(inner, inside(at, content.n));
    if (id === undefined) {
      const start = `<!--${NOTE} ${this.notes.push(at) - 1}-->`;
      return `${start}${this.#islands(content.h as string, (inner ?? []) as Json[], at)}<!--${NOTE}-->`;
    }
    const root = this.#view.t[id as number] as TemplateElement;
    return this.#element(root, content, inside(at, [root.e, root.a]));
  }

  #element({ e: tag, p: first, a: names, s: defaults }: TemplateElement, block: JsonMap, at: Note): string {
    const valueAt = (index: number) => (first + index in block ? block[first + index] : defaults[index]) as Json;
    const attributes = new Map<string, string | undefined>();
    let inner = "";
    let held: string | undefined;
    for (const [index, name] of names.entries()) {
      const text = attributeAt(first + index, valueAt(index), this.#view.t) as string | null;
      if (text === null) continue;
      if (name === CONTENT) inner = /^(textarea|title)$/.test(tag) ? escapeText(text) : text;
      else if (name[0] === HANDLER)
        for (const pair of handlerAttributes(name, text)) pair[1] && attributes.set(...pair);
      else if (name[0] !== CONTROL) attributes.set(name, text);
      else {
        held = text;
        if (name === `${CONTROL}checked`) attributes.set("checked", text ? "" : undefined);
        else if (tag === "input") attributes.set("value", text);
      }
    }
    // The value of a checkbox or a radio button is what it stands for, not what it holds.
    const isCheckable = /^(checkbox|radio)$/.test(attributes.get("type") ?? "");
    if (isCheckable && !attributes.has("checked")) held = undefined;
    if (tag === "textarea" && held !== undefined) inner = escapeText(held);
    for (let index = names.length; index < defaults.length; index++) {
      const child = valueAt(index);
      const place = inside(at, index - names.length);
      inner +=
        isMap(child) && "e" in child
          ? this.#element(child as TemplateElement, block, place)
          : this.#content(child, place);
    }

    let html = `<${tag} ${NOTE}="${this.notes.push({ ...at, held }) - 1}"`;
    for (const [name, text] of attributes) if (text !== undefined) html += ` ${name}="${escapeText(text)}"`;
    return VOID.has(tag) ? `${html}>` : `${html}>${DROPS_FIRST_NEWLINE.has(tag) ? "\n" : ""}${inner}</${tag}>`;
  }
}

const isRow = (item: Json) => isMap(item) && "k" in item;
const inside = ({ identity, key }: Note, step: unknown): Note => ({
  identity: `${identity}/${JSON.stringify(step)}`,
  key,
});
