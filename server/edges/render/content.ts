// What stands between the tags of an element whose content is bound.
import { toText } from "../../../packages/protocol/bindings.ts";
import { BadResult } from "../../platform/errors.ts";
import { DROPS_FIRST_NEWLINE } from "../../values/html/scan.ts";
import { escapeText } from "../../values/markup.ts";
import type { BoundValue } from "./open-tag.ts";
import { type Parsed, parse } from "./parse.ts";
import type { Render } from "./parts.ts";
import { type Element, placeInside } from "./tree.ts";

/** HTML in the state that binds itself again would never end. */
const MAX_HTML_DEPTH = 8;
/** The parser moves text out of these. */
const HOLDS_NO_TEXT = /^(table|thead|tbody|tfoot|tr|colgroup|html|head)$/;
const HOLDS_NO_TAGS = /^(textarea|title|xmp|iframe|noembed|noframes|noscript)$/;

export function textOf({ name, startTag, isHtml }: Element, { kind, read }: BoundValue): Render {
  if (isHtml && HOLDS_NO_TEXT.test(name)) {
    return (rendering) => {
      const text = toText(read(rendering));
      if (!/[^\t\n\f ]/.test(text)) return text;
      throw new BadResult(`${startTag} cannot hold text: the browser would move it out of the <${name}>.`);
    };
  }
  if (isHtml && DROPS_FIRST_NEWLINE.has(name)) {
    return (rendering) => escapeText(toText(read(rendering))).replace(/^\n/, "\n\n");
  }
  if (kind !== "text" && name !== "output") {
    return (rendering) => escapeText(toText(read(rendering))).replaceAll("\n", "<br>");
  }
  return (rendering) => {
    const value = read(rendering);
    return typeof value === "number" ? `${value}` : escapeText(toText(value));
  };
}

/**
 * Renders `wb-html`. `fits` comes first and gives null for a value that, written into the document, would not stay
 * where `innerHTML` puts it, or would run. The element is then left empty for the client.
 */
export function htmlFiller(element: Element, read: BoundValue["read"], compile: (parsed: Parsed) => Render) {
  const { name, isHtml } = element;
  const place = placeInside(element);
  const dropsNewline = isHtml && DROPS_FIRST_NEWLINE.has(name);

  function compileValue(markup: string): Render | undefined {
    if (!markup.includes("<") && !HOLDS_NO_TEXT.test(name)) return () => markup;
    if (HOLDS_NO_TAGS.test(name)) return undefined;
    const parsed = parse(markup, place);
    const runs = parsed.tokens.some((token) => token.kind === "open" && token.name === "script");
    return runs || parsed.misfit || parsed.unclosed ? undefined : compile(parsed);
  }

  const fits: Render<string | null> = (rendering) => {
    const markup = toText(read(rendering));
    rendering.html = undefined;
    if (rendering.depth >= MAX_HTML_DEPTH) return null;
    try {
      rendering.html = compileValue(markup)?.({ ...rendering, pageId: undefined, depth: rendering.depth + 1 });
    } catch (error) {
      // The value is data, so its faults must not cost the page.
      if (!(error instanceof BadResult)) throw error;
    }
    return rendering.html === undefined ? null : "";
  };
  const render: Render = ({ html = "" }) => (dropsNewline ? html.replace(/^\r?\n/, "\n\n") : html);
  return { fits, render };
}
