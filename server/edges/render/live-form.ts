// Makes a form with wb-on-submit post to its page, for as long as there is no client to make the call.
import { PAGE_FIELD } from "../../../packages/protocol/frames.ts";
import type { Json } from "../../../packages/protocol/json.ts";
import { newId } from "../../platform/id.ts";
import { attributeOf, type OpenTag, readToken, type Token } from "../../values/html/scan.ts";
import { escapeText } from "../../values/markup.ts";
import { TagWriter } from "./open-tag.ts";
import { leavesSite } from "./page-field.ts";
import { joinParts, type Rendering } from "./parts.ts";

/** Last in the query of such a post. By it the app knows the request for its own without reading the body. */
const MARK = "_wb=form";
const MARKED = /[?&]_wb=form$/;

export const isMarked = (url: string) => MARKED.test(url);
/** Two leading slashes would name another site. */
export const unmarked = (url: string) => url.replace(MARKED, "").replace(/^[/\\]*/, "/");

/** For one rendering of the page at `url`. */
export function postingTo(url: string): Rendering["posting"] {
  const own = unmarked(url);
  return { url: `${own}${own.includes("?") ? "&" : "?"}${MARK}`, nonce: newId() };
}

/** What a form says of itself in its hidden field: its start tag, its row's key, and the names of its passwords. */
export type FormNote = readonly [startTag: string, key: Json, passwords: readonly string[]];

export interface FormContent {
  readonly passwords: readonly string[];
  readonly hasFiles: boolean;
  /** A button posts to another site, which must not learn the page's id. */
  readonly leavesSite: boolean;
}

export const isLiveForm = (token: Token): token is OpenTag =>
  token.kind === "open" && token.name === "form" && !!attributeOf(token, "wb-on-submit")?.trim();

export const typeOf = (tag: OpenTag) => attributeOf(tag, "type")?.toLowerCase() ?? "";

/** A password that the user has chosen to see is a text field. */
export const isPassword = (tag: OpenTag) =>
  typeOf(tag) === "password" || /-password\b/i.test(attributeOf(tag, "autocomplete") ?? "");

export function readContent(tokens: readonly Token[]): FormContent {
  const tags = tokens.filter((token) => token.kind === "open");
  return {
    passwords: tags.filter(isPassword).map((tag) => attributeOf(tag, "name") ?? ""),
    hasFiles: tags.some((tag) => typeOf(tag) === "file"),
    leavesSite: tags.some((tag) => leavesSite(tag, "formaction")),
  };
}

/** Its author has said where it goes without the client. That holds unless it would put a password into a URL. */
function hasOwnWay(tag: OpenTag, { passwords }: FormContent): boolean {
  const method = attributeOf(tag, "method")?.toLowerCase();
  const hasAction = !/^\s*(#|$)/.test(attributeOf(tag, "action") ?? "");
  if (method === "post") return hasAction;
  return method === "dialog" || ((hasAction || method === "get") && passwords.length === 0);
}

/** The start tag to write, and the field that goes before the end tag. */
export function toPosting(startTag: string, content: FormContent, rendering: Rendering): [tag: string, field: string] {
  const { posting, pageId = "", key = null } = rendering;
  const tag = readToken(startTag, 0);
  if (!posting || !isLiveForm(tag) || hasOwnWay(tag, content)) return [startTag, ""];
  const writer = new TagWriter(tag, []);
  writer.set("method", () => "post");
  writer.set("action", () => posting.url);
  writer.set("enctype", () => (content.hasFiles ? "multipart/form-data" : null));
  const note = Buffer.from(JSON.stringify([startTag, key, content.passwords] satisfies FormNote)).toString("base64url");
  const value = `${content.leavesSite ? "" : pageId}.${posting.nonce}.${note}`;
  // The client leaves a field of this name out of `req.value`.
  const field = `<input type="hidden" name="${PAGE_FIELD}" value="${escapeText(value)}">`;
  return [joinParts(writer.parts(startTag))(rendering), field];
}

/** The form that a field stands for. Undefined if it is no such field. */
export function readNote(value: string): { tag: OpenTag; note: FormNote } | undefined {
  try {
    const note: FormNote = JSON.parse(Buffer.from(value.split(".")[2] ?? "", "base64url").toString());
    const [startTag, key, passwords] = note;
    const tag = readToken(startTag, 0);
    const isKey = key === null || typeof key === "string" || Number.isFinite(key);
    return isLiveForm(tag) && isKey && Array.isArray(passwords) ? { tag, note } : undefined;
  } catch {
    return undefined;
  }
}
