// For a form that its page no longer shows: the reason, a way on, and the text to copy.
import { html } from "../../values/html/html.ts";
import { errorReply } from "../http/error-reply.ts";
import { HTML_TYPE } from "../http/replies.ts";
import { readNote } from "../render/live-form.ts";
import type { HttpRequest, Reply } from "../transport/transport.ts";
import { messagesOf, type Refused } from "./submission.ts";

/** A post does not say which of its fields were passwords. */
const SOUNDS_SECRET = /pass|pwd|secret|token|csrf|cv[cv]|(^|[^a-z])(pw|pin|otp)([^a-z]|$)/i;

export function unsentPage(request: HttpRequest, { typed, problem, field = "" }: Refused, pageUrl: string): Reply {
  const passwords = readNote(field)?.note[2] ?? [];
  const texts = [...typed]
    .filter(([name]) => !passwords.includes(name) && !SOUNDS_SECRET.test(name))
    .flatMap(([name, all]) => all.filter(Boolean).map((text) => [name, text]))
    .map(([name, text]) => html`<p><label>${name}<br><textarea readonly cols="40" rows="4">${text}</textarea></label>`);
  const title = problem.code === "page_gone" ? "This page has expired" : "The form was not accepted";
  const reasons = problem.code === "page_gone" ? ["Nothing was changed."] : Object.values(messagesOf(problem));
  const body = html`<!doctype html><html lang="en"><meta name="viewport" content="width=device-width"><title>${title}</title>
<h1>${title}</h1><p>${reasons.join(" ")} <a href="${pageUrl}">Load it again</a>.</p>
${texts.length > 0 && html`<h2>What you entered</h2>`}${texts}</html>`;
  const { status, headers } = errorReply(request, problem);
  return { status, headers: { ...headers, "content-type": HTML_TYPE }, body: String(body) };
}
