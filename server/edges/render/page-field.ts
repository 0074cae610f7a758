// A hidden field with the page's id for each form that posts to this site, so that it works without JavaScript.

import { PAGE_FIELD } from "../../../packages/protocol/frames.ts";
import { attributeOf, type OpenTag, scan, type Token } from "../../values/html/scan.ts";
import type { Parsed } from "./parse.ts";
import type { Render } from "./parts.ts";

export const pageField: Render = ({ pageId }) =>
  pageId ? `<input type="hidden" name="${PAGE_FIELD}" value="${pageId}">` : "";

export const leavesSite = (tag: OpenTag, name: string) =>
  /^\s*([a-z][a-z\d+.-]*:|[/\\]{2})/i.test(attributeOf(tag, name) ?? "");

/** Whether a form that posts needs the field. `markup` is the form's own. */
export const needsPageField = (markup: string) => !scan(markup).some(needsNone);

const needsNone = (tag: Token) =>
  tag.kind === "open" &&
  (attributeOf(tag, "name") === PAGE_FIELD || leavesSite(tag, "action") || leavesSite(tag, "formaction"));

/** The indexes of the tokens that the field goes before. */
export function pageFieldPlaces({ tokens, elements }: Parsed): number[] {
  const places: number[] = [];
  for (let index = 0; index < elements.length; index++) {
    const form = elements[index];
    if (form?.name !== "form" || !form.tag || attributeOf(form.tag, "method")?.toLowerCase() !== "post") continue;
    // A form that another tag has ended still owns the controls up to its own end tag.
    let end = form.end;
    while (!form.hasEndTag && end < tokens.length && (tokens[end] as OpenTag).name !== "form") end++;
    if (!tokens.slice(index, end).some(needsNone)) places.push(form.end);
  }
  return places;
}
