// A form as a browser has posted it.
import { PAGE_FIELD } from "../../../packages/protocol/frames.ts";
import type { PublicError } from "../../platform/errors.ts";
import { header, isHtmx } from "../http/replies.ts";
import type { HttpRequest } from "../transport/transport.ts";

/** The texts of each field, with line ends as the controls held them. */
export type Typed = ReadonlyMap<string, readonly string[]>;

export interface Posted {
  readonly typed: Typed;
  /** The hidden field of a form that calls methods. Without it, the form is one that posts to `path`. */
  readonly field?: string;
  readonly path?: string;
}

/** A form that goes back to its user. */
export interface Refused extends Posted {
  readonly problem: PublicError;
}

/** The browser will show the reply as the next page. */
export const isPlainForm = (request: HttpRequest) =>
  request.method === "POST" &&
  !isHtmx(request) &&
  !!header(request, "accept")?.includes("text/html") &&
  (header(request, "sec-fetch-mode") ?? "navigate") === "navigate" &&
  /^(application\/x-www-form-urlencoded|multipart\/form-data)/i.test(header(request, "content-type") ?? "");

export function typedIn(fields: Readonly<Record<string, unknown>>): Typed {
  const typed = new Map<string, string[]>();
  for (const [name, given] of Object.entries(fields)) {
    const texts = [given].flat().filter((value) => typeof value === "string");
    if (name === PAGE_FIELD || texts.length === 0) continue;
    typed.set(
      name,
      texts.map((text) => text.replaceAll("\r\n", "\n")),
    );
  }
  return typed;
}

/** What the user is to be told, by field. "" is the form as a whole. */
export function messagesOf({ fields = {}, message }: PublicError): Readonly<Record<string, string>> {
  return Object.keys(fields).length > 0 ? fields : { "": message };
}
