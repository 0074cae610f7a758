// What a rendered page tells the client, and the id that the client adds to the page's HTTP requests.
import { withBasePath } from "../packages/protocol/base-path.ts";
import { PAGE_DATA_ID, PAGE_FIELD, PAGE_HEADER, type PageData } from "../packages/protocol/frames.ts";
import { scriptUrl } from "./parts.ts";

/** Undefined for HTML that Wirebind did not render. */
export function readPageData(from: ParentNode): PageData | undefined {
  const text = from.querySelector(`body>#${PAGE_DATA_ID}`)?.textContent;
  return text ? JSON.parse(text) : undefined;
}

interface HtmxRequest {
  readonly headers: Record<string, string>;
  /** The URL: `path` in htmx 2, `action` in htmx 4. */
  path?: string;
  action?: string;
}

const isOwn = (url: string) => new URL(url, document.baseURI).origin === location.origin;

export function identifyRequests(pageId: () => string | undefined): void {
  const addHeader = (event: Event) => {
    const { detail } = event as CustomEvent<HtmxRequest & { ctx?: { request: HtmxRequest } }>;
    const request = detail.ctx?.request ?? detail;
    const field = detail.ctx ? "action" : "path";
    const url = request[field] ?? "";
    const id = pageId();
    if (!id || !isOwn(url)) return;
    request.headers[PAGE_HEADER] = id;
    // The server prefixes the markup that it renders, but never sees inside state and DOM actions. Links are left alone.
    if (document.getElementById(PAGE_DATA_ID) && !request.headers["HX-Boosted"]) {
      request[field] = withBasePath(url, new URL("..", scriptUrl).pathname.slice(0, -1));
    }
  };
  for (const type of ["htmx:configRequest", "htmx:config:request"]) document.addEventListener(type, addHeader);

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
