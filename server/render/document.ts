// Turns what `render` and the layouts gave into the document that is sent.

import { CLIENT_PATH, PAGE_DATA_ID, PAGE_FIELD, type PageData } from "../../packages/protocol/frames.ts";
import { escapeText, inertJson } from "../html/markup.ts";
import { type OpenTag, scan, type Token } from "../html/scan.ts";
import { clientVersion } from "../http/client-script.ts";
import type { Settings } from "../settings.ts";
import { addBasePath } from "./base-path.ts";
import { compileMarkup } from "./fill.ts";
import type { Part, Render } from "./parts.ts";
import { attributeOf, contentEnd, endTags, leftOpen } from "./tree.ts";

const IS_DOCUMENT = /^\s*(<!--[^>]*-->\s*)*<(!doctype|html|head|body)[\s>]/i;
const VIEWPORT = '<meta name="viewport" content="width=device-width, initial-scale=1">';
/** Most pages give the same markup each time, since what differs is in the state. Bounded, for those that do not. */
const MAX_CACHED_CHARACTERS = 4_000_000;

interface Compiled {
  readonly render: Render;
  readonly hasTitle: boolean;
}

export class Documents {
  readonly #basePath: string;
  /** The client differs in development, so it needs a URL that no cache holds from production. */
  readonly #dev: boolean;
  readonly #cache = new Map<string, Compiled>();
  #cachedCharacters = 0;

  constructor({ basePath, dev }: Settings) {
    this.#dev = dev;
    this.#basePath = basePath;
  }

  /** `fills` is false for a client that restarts in place: it has its rows, and wants the markup without them. */
  page(markup: string, title: string, data: PageData, fills: boolean): string {
    const { render, hasTitle } = fills && data.state ? this.#compileCached(markup) : this.#compile(markup, false);
    const titleTag = title && !hasTitle ? `<title>${escapeText(title)}</title>` : "";
    return render({
      values: [data.state],
      depth: 0,
      pageId: data.page,
      head: titleTag + (data.page ? `<meta name="wb-page" content="${data.page}">` : ""),
      tail: `<script type="application/json" id="${PAGE_DATA_ID}">${inertJson(data)}</script>`,
    });
  }

  /** With `pageId`, forms get it as a field. */
  fragment(markup: string, pageId: string | undefined): string {
    const source = addBasePath(markup, this.#basePath);
    if (!pageId || !/<form/i.test(source)) return source;
    const tokens = scan(source);
    return compileMarkup(source, tokens, pageFields(tokens), false)({ values: [], depth: 0, pageId });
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
    const whole = IS_DOCUMENT.test(markup)
      ? markup
      : `<!doctype html><html><head><meta charset="utf-8">${VIEWPORT}</head><body>${markup}</body></html>`;
    const source = addBasePath(whole, this.#basePath);
    const tokens = scan(source);
    const isTag = (token: Token, kind: string, name: string) => token.kind === kind && (token as OpenTag).name === name;

    const hasScript = tokens.some(
      (token) => isTag(token, "open", "script") && attributeOf(token as OpenTag, "src")?.includes(CLIENT_PATH),
    );
    const script = hasScript
      ? ""
      : `<script src="${this.#basePath}${CLIENT_PATH}?v=${clientVersion}${this.#dev ? "-dev" : ""}" defer></script>`;
    // Early in the head, so that the page's own deferred scripts find `Wirebind`.
    const headAt = tokens.findIndex((token) => !opensHead(token, source));
    const tailAt = tokens.findIndex((token) => isTag(token, "close", "body") || isTag(token, "close", "html"));
    const inserts = pageFields(tokens);
    const insert = (at: number, render: Render) => {
      const index = at < 0 ? tokens.length : at;
      const before = inserts.get(index);
      inserts.set(index, typeof before === "function" ? (rendering) => before(rendering) + render(rendering) : render);
    };
    insert(headAt, ({ head }) => head + script);
    // The client looks for the page's data directly in the body, and end tags such as </p> may have been left out.
    const open = leftOpen(tokens, 0, tailAt < 0 ? tokens.length : tailAt);
    const closers = endTags(open.filter((name) => !["html", "head", "body"].includes(name)));
    insert(tailAt, ({ tail = "" }) => closers + tail);
    return {
      render: compileMarkup(source, tokens, inserts, fills),
      hasTitle: tokens.some((token) => isTag(token, "escapable", "title")),
    };
  }
}

function opensHead(token: Token, source: string): boolean {
  if (token.kind === "text") return source.slice(token.start, token.end).trim() === "";
  return token.kind === "comment" || (token.kind === "open" && ["html", "head", "meta"].includes(token.name));
}

/** A hidden field with the page's id for each form that posts to this site, so that it works without JavaScript. */
function pageFields(tokens: readonly Token[]): Map<number, Part> {
  const inserts = new Map<number, Part>();
  const leavesSite = (tag: OpenTag, name: string) =>
    /^\s*([a-z][a-z\d+.-]*:|[/\\]{2})/i.test(attributeOf(tag, name) ?? "");
  let end = 0;
  for (const [index, form] of tokens.entries()) {
    // The parser drops a form inside a form.
    if (index < end) continue;
    if (form.kind !== "open" || form.name !== "form" || attributeOf(form, "method")?.toLowerCase() !== "post") continue;
    end = contentEnd(tokens, index, tokens.length);
    const tags = tokens.slice(index, end).filter((token) => token.kind === "open");
    const needsNone = (tag: OpenTag) =>
      attributeOf(tag, "name") === PAGE_FIELD || leavesSite(tag, "action") || leavesSite(tag, "formaction");
    if (tags.some(needsNone)) continue;
    inserts.set(end, ({ pageId }) => (pageId ? `<input type="hidden" name="${PAGE_FIELD}" value="${pageId}">` : ""));
  }
  return inserts;
}
