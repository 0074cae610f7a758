import { describe } from "../platform/errors.ts";

/** The text of an `Html`, with a mark for each component or view in it. Only a page can bring those islands to life. */
export interface Unpacked {
  readonly text: string;
  readonly islands: readonly unknown[] | undefined;
}

function withoutIslands({ text, islands }: Unpacked): string {
  if (!islands) return text;
  const { name } = (islands[0] as { type: { name: string } }).type;
  throw new TypeError(
    `${name ? `<${name}> has a state, so it` : "A page's view"} cannot become text. It can be in a view, in \`render\` or in a layout. Elsewhere use a function component.`,
  );
}

/** Markup that is safe to put in a page. `html`, `raw` and JSX make it. */
export class Html {
  readonly #text: string;
  readonly #islands: Unpacked["islands"];
  /** Renders it again as the attributes of a tag. Absent for `raw`, which is trusted wherever it lands. */
  readonly asAttributes: (() => string) | undefined;

  constructor(text: string, asAttributes?: () => string, islands?: Unpacked["islands"]) {
    this.#islands = islands;
    this.#text = text;
    this.asAttributes = asAttributes;
  }

  /** Not a public interface. */
  unpack(): Unpacked {
    return { text: this.#text, islands: this.#islands };
  }

  toString(): string {
    return withoutIslands(this.unpack());
  }

  toJSON(): string {
    return this.toString();
  }
}

export function isRaw(value: unknown): value is Html {
  return value instanceof Html && !value.asAttributes;
}

/**
 * Marks a string as markup, so that `html` does not escape it. Never give it text from users.
 *
 * @example
 * html`<article>${raw(renderMarkdown(ownText))}</article>`
 */
export function raw(markup: string): Html {
  if ((markup as unknown) instanceof Html) {
    const { text, islands } = (markup as unknown as Html).unpack();
    return new Html(text, undefined, islands);
  }
  if (typeof markup !== "string") throw new TypeError(`raw takes a string, but got ${describe(markup)}.`);
  return new Html(markup);
}

// The parser turns a bare CR into LF and has no way to write NUL.
const ENTITIES: Readonly<Record<string, string>> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "'": "&#39;",
  "\r": "&#13;",
  "\0": "\uFFFD",
};
const SPECIAL = /[&<>"'\r\0]/;
const EVERY_SPECIAL = new RegExp(SPECIAL, "g");

/** Makes text safe as content and as a quoted attribute value. */
export function escapeText(text: string): string {
  return SPECIAL.test(text) ? text.replace(EVERY_SPECIAL, (character) => ENTITIES[character] as string) : text;
}

/** JSON that is safe in a <script> or swapped into a page. Only "<" can open a tag, and JSON has it only in strings. */
export function inertJson(value: object): string {
  return JSON.stringify(value).replaceAll("<", "\\u003c");
}
