// Turns what `render` and the layouts gave into the document that is sent.

import { ASSETS_META, CLIENT_PATH, PAGE_DATA_ID, type PageData } from "../../../packages/protocol/frames.ts";
import type { Json } from "../../../packages/protocol/json.ts";
import type { PartName } from "../../../packages/protocol/parts.ts";
import { BadResult } from "../../platform/errors.ts";
import { attributeOf, readToken, type Token } from "../../values/html/scan.ts";
import { escapeText, inertJson } from "../../values/markup.ts";
import type { ServerSettings } from "../backend/server-runtime.ts";
import { versionWith } from "../http/client-script.ts";
import { addBasePath } from "./base-path.ts";
import { compileMarkup } from "./fill.ts";
import { type Parsed, parse } from "./parse.ts";
import type { FormRendering, Render } from "./parts.ts";
import { partsOfMarkup, preloadsOf } from "./preloads.ts";
import { IN_BODY, IN_TEMPLATE } from "./tree.ts";
import { parseForFilling } from "./untangle.ts";

const VIEWPORT = '<meta name="viewport" content="width=device-width, initial-scale=1">';
/** Most pages give the same markup each time, since what differs is in the state. Bounded, for those that do not. */
const MAX_CACHED_CHARACTERS = 4_000_000;

interface Compiled {
  readonly render: Render;
  readonly hasTitle: boolean;
  readonly parts: readonly PartName[];
  /** Why the page's data cannot be put at the end of the body. */
  readonly fault: string | undefined;
}

export class Documents {
  readonly #basePath: string;
  readonly #clientUrl: string;
  readonly #cache = new Map<string, Compiled>();
  #cachedCharacters = 0;

  constructor(settings: ServerSettings) {
    const { basePath } = settings;
    this.#clientUrl = `${basePath}${CLIENT_PATH}?v=${versionWith(settings)}`;
    this.#basePath = basePath;
  }

  /** `fills` is false for a client that restarts in place: it has its rows, and wants the markup without them. */
  page(
    markup: string,
    title: string,
    data: PageData,
    fills: boolean,
    forms?: FormRendering,
    viewParts: readonly PartName[] = [],
  ): string {
    const { render, hasTitle, parts, fault } =
      fills && data.state ? this.#compileCached(markup) : this.#compile(markup, false);
    // Without its data a live page would be dead. Any other page is what the browser makes of it.
    if (fault && data.state) throw new BadResult(fault);
    const titleTag = title && !hasTitle ? `<title>${escapeText(title)}</title>` : "";
    return render({
      values: [data.state],
      depth: 0,
      pageId: data.page,
      ...forms,
      head:
        titleTag +
        (data.assets ? `<meta name="${ASSETS_META}" content="${data.assets}">` : "") +
        preloadsOf([...viewParts, ...parts], this.#basePath) +
        (data.page ? `<meta name="wb-page" content="${data.page}">` : ""),
      tail: `<script type="application/json" id="${PAGE_DATA_ID}">${inertJson(data)}</script>`,
    });
  }

  /** With `pageId`, forms get it as a field. With `posting`, those that call methods post. */
  fragment(markup: string, pageId: string | undefined, posting?: FormRendering["posting"]): string {
    const source = addBasePath(markup, this.#basePath);
    if (!(pageId || posting) || !/<form/i.test(source)) return source;
    const parsed = parse(source, IN_TEMPLATE);
    return withoutClosers(compileMarkup(parsed, false)({ values: [], depth: 0, pageId, posting }), parsed);
  }

  #compileCached(markup: string): Compiled {
    let compiled = this.#cache.get(markup);
    if (compiled) return compiled;
    compiled = this.#compile(markup, true);
    this.#cachedCharacters += markup.length;
    if (this.#cachedCharacters > MAX_CACHED_CHARACTERS) {
      this.#cache.clear();
      this.#cachedCharacters = 0;
    } else this.#cache.set(markup, compiled);
    return compiled;
  }

  #compile(markup: string, fills: boolean): Compiled {
    const whole = isDocument(markup)
      ? markup
      : `<!doctype html><html><head><meta charset="utf-8">${VIEWPORT}</head><body>${markup}</body></html>`;
    const parsed = (fills ? parseForFilling : parse)(addBasePath(whole, this.#basePath));
    const { source, tokens, elements } = parsed;

    const hasScript = tokens.some(
      (token) => token.kind === "open" && token.name === "script" && attributeOf(token, "src")?.includes(CLIENT_PATH),
    );
    const script = hasScript ? "" : `<script src="${this.#clientUrl}" defer></script>`;
    // Early in the head, so that the page's own deferred scripts find `Wirebind`.
    const headAt = tokens.findIndex((token) => !opensHead(token, source));
    return {
      render: compileMarkup(parsed, fills, {
        head: [headAt < 0 ? tokens.length : headAt, headWith(script)],
        tail: pageData,
      }),
      hasTitle: elements.some((element) => element?.name === "title" && element.isHtml && element.templates === 0),
      parts: partsOfMarkup(tokens),
      fault:
        parsed.unclosed && `The page ends inside ${parsed.unclosed}, which would swallow the rest of it. Close it.`,
    };
  }
}

const headWith =
  (script: string): Render =>
  ({ head }) =>
    head + script;
const pageData: Render = ({ tail = "" }) => tail;

/** The markup with its bindings filled in, and nothing added. */
export function fillMarkup(markup: string, state: Json): string {
  const parsed = parseForFilling(markup, isDocument(markup) ? undefined : IN_BODY);
  return withoutClosers(compileMarkup(parsed, true)({ values: [state], depth: 0 }), parsed);
}

function withoutClosers(rendered: string, { closers, rest }: Parsed): string {
  return rendered.endsWith(closers + rest)
    ? rendered.slice(0, rendered.length - closers.length - rest.length) + rest
    : rendered;
}

function isDocument(markup: string): boolean {
  for (let index = 0; index < markup.length; ) {
    const token = readToken(markup, index);
    const text = markup.slice(token.start, token.end);
    if (/^<(!doctype|(html|head|body)[\s/>])/i.test(text)) return true;
    if (token.kind !== "comment" && text.trim()) break;
    index = token.end;
  }
  return false;
}

function opensHead(token: Token, source: string): boolean {
  if (token.kind === "text") return source.slice(token.start, token.end).trim() === "";
  return token.kind === "comment" || (token.kind === "open" && ["html", "head", "meta"].includes(token.name));
}
