// What a rendered page tells the client, and the id that the client adds to the page's HTTP requests.
import { PAGE_DATA_ID, PAGE_FIELD, PAGE_HEADER, type PageData } from "../../packages/protocol/frames.ts";

/** Undefined for HTML that Wirebind did not render. */
export function readPageData(from: ParentNode): PageData | undefined {
  const text = from.querySelector(`body>#${PAGE_DATA_ID}`)?.textContent;
  return text ? JSON.parse(text) : undefined;
}

/** A script tag without `defer` runs before the page's data has been parsed. */
export function whenParsed(run: () => void): void {
  if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", run);
  else run();
}

/** The URL is in `path` in htmx 2, and in `action` in htmx 4. */
type UrlField = "path" | "action";
type HtmxRequest = Partial<Record<UrlField, string>> & { readonly headers: Record<string, string> };

export function onHtmxRequest(adjust: (request: HtmxRequest, urlField: UrlField) => void): void {
  // Told apart by their detail, since the extension htmx-2-compat fires the old event with the new detail.
  const hear = ({ detail }: Event & Partial<CustomEvent>) =>
    detail.ctx ? adjust(detail.ctx.request, "action") : adjust(detail, "path");
  for (const type of ["htmx:configRequest", "htmx:config:request"]) document.addEventListener(type, hear);
}

const isOwn = (url: string) => new URL(url, document.baseURI).origin === location.origin;

export function identifyRequests(pageId: () => string | undefined): void {
  onHtmxRequest((request, urlField) => {
    const id = pageId();
    if (id && isOwn(request[urlField] ?? "")) request.headers[PAGE_HEADER] = id;
  });

  // Forms that the server rendered have the field, but not those in rows and fragments.
  document.addEventListener("submit", (event) => {
    const form = event.target as HTMLFormElement;
    // A field named "action" or "method" hides the form's property of that name.
    const setting = (name: string) => event.submitter?.getAttribute(`form${name}`) ?? form.getAttribute(name) ?? "";
    const id = pageId();
    if (event.defaultPrevented || !id || !/^post$/i.test(setting("method")) || !isOwn(setting("action"))) return;
    const field = form.querySelector(`[name=${PAGE_FIELD}]`) ?? form.appendChild(document.createElement("input"));
    Object.assign(field, { type: "hidden", name: PAGE_FIELD, value: id });
  });
}
