// A start tag with its bound attributes filled in.
import { type Binding, isChosen, toAttribute, toText } from "../../packages/protocol/bindings.ts";
import type { Json } from "../../packages/protocol/json.ts";
import { escapeText } from "../html/markup.ts";
import type { OpenTag } from "../html/scan.ts";
import type { Part, Render } from "./parts.ts";
import { attributeOf } from "./tree.ts";

export interface BoundValue extends Binding {
  readonly read: Render<Json | undefined>;
}

type AttributeRender = Render<string | null>;

export class TagWriter {
  readonly #tag: OpenTag;
  readonly #filled = new Map<string, AttributeRender>();

  constructor(tag: OpenTag, bindings: readonly BoundValue[]) {
    this.#tag = tag;
    for (const { kind, name, read } of bindings) {
      if (kind === "attr") this.set(name, (frame) => toAttribute(name, read(frame)));
    }
    for (const { kind, name, read } of bindings) if (kind === "class") this.#toggleClass(name, read);
    const control = bindings.find(({ kind }) => kind === "model" || kind === "value");
    if (control && tag.name === "input") this.#fillInput(control.read);
  }

  /** The attribute's value, whether it is written or bound. */
  get(name: string): AttributeRender {
    const written = attributeOf(this.#tag, name);
    return this.#filled.get(name) ?? (() => written);
  }

  set(name: string, render: AttributeRender): void {
    this.#filled.set(name, render);
  }

  parts(source: string): Part[] {
    const { start, end, name, attributes, isVoid } = this.#tag;
    if (this.#filled.size === 0) return [source.slice(start, end)];
    const kept = attributes.filter((attribute) => !this.#filled.has(attribute.name));
    return [
      source.slice(start, start + 1 + name.length),
      ...kept.map(
        (attribute) =>
          ` ${source.slice(attribute.start, attribute.end)}${attribute.value === "" && !attribute.quote ? '""' : ""}`,
      ),
      ...[...this.#filled].map(
        ([filled, render]): Render =>
          (frame) => {
            const text = render(frame);
            return text === null ? "" : ` ${filled}="${escapeText(text)}"`;
          },
      ),
      isVoid && source[end - 2] === "/" ? " />" : ">",
    ];
  }

  #toggleClass(name: string, read: BoundValue["read"]): void {
    const before = this.get("class");
    this.set("class", (frame) => {
      const classes = before(frame);
      const others = classes?.includes(name)
        ? classes
            .split(/\s+/)
            .filter((each) => each !== name)
            .join(" ")
        : classes;
      return read(frame) ? (others ? `${others} ${name}` : name) : others;
    });
  }

  #fillInput(read: BoundValue["read"]): void {
    const type = attributeOf(this.#tag, "type")?.toLowerCase();
    const ownValue = this.get("value");
    if (type === "checkbox" || type === "radio") {
      this.set("checked", (frame) => (isChosen(type, ownValue(frame) ?? "on", read(frame)) ? "" : null));
    } else if (type !== "file") this.set("value", (frame) => toText(read(frame)));
  }
}
