import type { ErrorCode } from "../../../packages/protocol/frames.ts";
import type { PublicError } from "../../platform/errors.ts";
import { html } from "../../values/html/html.ts";
import { escapeText, inertJson } from "../../values/markup.ts";
import type { HttpRequest, Reply } from "../transport/transport.ts";
import { HTML_TYPE, header, isHtmx, JSON_TYPE, NO_SWAP, textReply } from "./replies.ts";

const STATUS: Partial<Record<ErrorCode, number>> = {
  bad_request: 400,
  too_deep: 400,
  unauthorized: 401,
  forbidden: 403,
  cross_site: 403,
  not_found: 404,
  unknown_method: 404,
  wrong_method: 405,
  page_gone: 410,
  component_gone: 410,
  too_large: 413,
  too_many_files: 413,
  wrong_type: 415,
  invalid: 422,
  rate_limited: 429,
  queue_full: 429,
  too_many_from_address: 429,
  too_many_pages: 503,
  unavailable: 503,
  timeout: 504,
};

const MORE_HEADERS: Partial<Record<ErrorCode, Reply["headers"]>> = {
  page_gone: { "hx-refresh": "true" },
  // The rest of the body is not going to be read.
  too_large: { connection: "close" },
  too_many_files: { connection: "close" },
  wrong_type: { connection: "close" },
  rate_limited: { "retry-after": "1" },
  queue_full: { "retry-after": "1" },
  too_many_from_address: { "retry-after": "5" },
  too_many_pages: { "retry-after": "5" },
  unavailable: { "retry-after": "1" },
};

export function statusOf(code: ErrorCode): number {
  return STATUS[code] ?? 500;
}

/** An error as text, or for an API route as JSON. Its code is in the body and in X-Wirebind-Error. */
export function errorReply(request: HttpRequest, error: PublicError, asJson = false, added?: Reply["headers"]): Reply {
  const { code, message } = error;
  const stack = statusOf(code) === 500 && !(error instanceof Error) ? error.stack : undefined;
  const text = asJson
    ? inertJson({ code, message, fields: error.fields, stack })
    : [`${code}: ${message}`, stack ?? []].flat().join("\n\n");
  const headers = {
    "x-wirebind-error": code,
    ...(asJson && { "content-type": JSON_TYPE }),
    // htmx 4 would swap an error into the page, and as markup, whatever its type.
    ...(isHtmx(request) && NO_SWAP),
    ...MORE_HEADERS[code],
    ...added,
  };
  return textReply(statusOf(code), isHtmx(request) && !asJson ? escapeText(text) : text, headers);
}

/** For a plain form on a page that has expired: its user needs a way on, not only a code. */
export function expiredPage(request: HttpRequest): Reply {
  const body = html`<!doctype html><html lang="en"><meta name="viewport" content="width=device-width"><title>Page expired</title>
<h1>This page has expired</h1><p>Nothing was changed. <a href="${header(request, "referer") ?? "./"}">Load it again</a>.</p></html>`;
  const { headers } = errorReply(request, { code: "page_gone", message: "" });
  return { status: statusOf("page_gone"), headers: { ...headers, "content-type": HTML_TYPE }, body: String(body) };
}
