// Changes to the elements of a document that has been rendered.
import type { OpenTag } from "../../values/html/scan.ts";
import { type BoundValue, TagWriter } from "../render/open-tag.ts";
import { type Parsed, parse } from "../render/parse.ts";
import { joinParts, type Rendering } from "../render/parts.ts";
import type { Element } from "../render/tree.ts";

const NO_VALUES: Rendering = { values: [], depth: 0 };

export class Edits {
  /** Those that the page shows, in order. */
  readonly elements: readonly Element[];
  readonly #source: string;
  readonly #parsed: Parsed;
  readonly #writers = new Map<OpenTag, TagWriter>();
  readonly #ranges: [start: number, end: number, markup: string][] = [];

  constructor(source: string) {
    this.#source = source;
    this.#parsed = parse(source);
    this.elements = this.#parsed.elements.filter(
      (element): element is Element => !!element?.tag && element.templates <= +(element.name === "template"),
    );
  }

  /** Comes before any `set` for the element. */
  bind({ tag }: Element, bindings: readonly BoundValue[]): void {
    if (tag) this.#writers.set(tag, new TagWriter(tag, bindings));
  }

  set(element: Element, name: string, text: string | null): void {
    if (!this.#writers.has(element.tag as OpenTag)) this.bind(element, []);
    this.#writers.get(element.tag as OpenTag)?.set(name, () => text);
  }

  content(element: Element): string {
    return this.#source.slice(element.tag?.end, this.#endOf(element)?.start);
  }

  setContent(element: Element, markup: string): void {
    const start = (element.tag as OpenTag).end;
    this.#ranges.push([start, this.#endOf(element)?.start ?? start, markup]);
  }

  prepend({ tag }: Element, markup: string): void {
    if (tag) this.#ranges.push([tag.end, tag.end, markup]);
  }

  /** The element must have its end tag. */
  replace(element: Element, change: (markup: string) => string): void {
    const [start, end] = [element.tag?.start ?? 0, this.#endOf(element)?.end ?? 0];
    this.#ranges.push([start, end, change(this.#source.slice(start, end))]);
  }

  toString(): string {
    const source = this.#source;
    const tags = [...this.#writers].map(
      ([{ start, end }, writer]) => [start, end, joinParts(writer.parts(source))(NO_VALUES)] as const,
    );
    let result = "";
    let copied = 0;
    for (const [start, end, markup] of [...tags, ...this.#ranges].sort((a, b) => a[0] - b[0] || a[1] - b[1])) {
      // It lies in content that has been replaced.
      if (start < copied) continue;
      result += source.slice(copied, start) + markup;
      copied = end;
    }
    return result + source.slice(copied);
  }

  #endOf({ end }: Element) {
    return this.#parsed.tokens[end];
  }
}
