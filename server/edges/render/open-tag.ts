// A start tag with its bound attributes filled in.
import { type Binding, isChosen, toAttribute, toText } from "../../../packages/protocol/bindings.ts";
import type { Json } from "../../../packages/protocol/json.ts";
import { attributeOf, type OpenTag } from "../../values/html/scan.ts";
import { escapeText } from "../../values/markup.ts";
import type { Part, Render, Rendering } from "./parts.ts";

export interface BoundValue extends Binding {
  readonly read: Render<Json | undefined>;
}

type AttributeRender = Render<string | null>;

const REFLECTS_VALUE = new Set(["button", "data", "meter", "option", "progress"]);

export class TagWriter {
  readonly #tag: OpenTag;
  readonly #filled = new Map<string, AttributeRender>();

  constructor(tag: OpenTag, bindings: readonly BoundValue[]) {
    this.#tag = tag;
    for (const { kind, name, read } of bindings) {
      if (kind === "attr") this.set(name, (rendering) => toAttribute(name, read(rendering)));
    }
    for (const { kind, name, read } of bindings) if (kind === "class") this.#toggleClass(name, read);
    const control = bindings.find(({ kind }) => kind === "model" || kind === "value");
    if (control && tag.name === "input") this.#fillInput(control.read);
    else if (control && REFLECTS_VALUE.has(tag.name)) this.set("value", (rendering) => toText(control.read(rendering)));
  }

  /** The attribute's value, whether it is written or bound. */
  get(name: string): AttributeRender {
    const written = attributeOf(this.#tag, name);
    return this.#filled.get(name) ?? (() => written);
  }

  set(name: string, render: AttributeRender): void {
    this.#filled.set(name, render);
  }

  /** `getsContent` opens a tag that was written as self-closing. */
  parts(source: string, getsContent = false): Part[] {
    const { start, end, name, attributes, selfCloses } = this.#tag;
    if (this.#filled.size === 0 && !(selfCloses && getsContent)) return [source.slice(start, end)];
    const kept = attributes.filter((attribute) => !this.#filled.has(attribute.name));
    return [
      source.slice(start, start + 1 + name.length),
      ...kept.map(
        (attribute) =>
          ` ${source.slice(attribute.start, attribute.end)}${attribute.value === "" && !attribute.quote ? '""' : ""}`,
      ),
      ...[...this.#filled].map(
        ([filled, render]): Render =>
          (rendering) => {
            const text = render(rendering);
            return text === null ? "" : ` ${filled}="${escapeText(text)}"`;
          },
      ),
      selfCloses && !getsContent ? " />" : ">",
    ];
  }

  #toggleClass(name: string, read: BoundValue["read"]): void {
    const before = this.get("class");
    this.set("class", (rendering) => {
      const classes = before(rendering);
      const others = classes?.includes(name)
        ? classes
            .split(/\s+/)
            .filter((each) => each !== name)
            .join(" ")
        : classes;
      return read(rendering) ? (others ? `${others} ${name}` : name) : others;
    });
  }

  #fillInput(read: BoundValue["read"]): void {
    const ownType = this.get("type");
    const ownValue = this.get("value");
    const typeIn = (rendering: Rendering) => ownType(rendering)?.toLowerCase() ?? "";
    this.set("value", (rendering) =>
      /^(checkbox|radio|file)$/.test(typeIn(rendering)) ? ownValue(rendering) : toText(read(rendering)),
    );
    this.set("checked", (rendering) => {
      const type = typeIn(rendering);
      return /^(checkbox|radio)$/.test(type) && isChosen(type, ownValue(rendering) ?? "on", read(rendering))
        ? ""
        : null;
    });
  }
}
