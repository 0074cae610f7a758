import { type PublicError, Refusal, toPublicError } from "../../platform/errors.ts";
import { html } from "../../values/html/html.ts";
import type { ServerRuntime } from "../backend/server-runtime.ts";
import { withHeaders } from "../http/app-headers.ts";
import { errorReply, expiredPage, statusOf } from "../http/error-reply.ts";
import { HTML_TYPE, header, isHtmx } from "../http/replies.ts";
import type { Visitor } from "../http/visitor.ts";
import type { Documents } from "../render/document.ts";
import type { HttpRequest, Reply } from "../transport/transport.ts";
import type { Pages } from "./load.ts";
import { HandlerFailure, Missing } from "./run-visit.ts";
import { servePage } from "./serve-page.ts";

/** Chooses how a request hears of an error: by the app's `404` or `500` page, or in a plain reply. */
export class ErrorPages {
  readonly #runtime: ServerRuntime;
  readonly #documents: Documents;
  readonly #pages: Pages["errorPages"];

  constructor(runtime: ServerRuntime, documents: Documents, pages: Pages["errorPages"]) {
    this.#runtime = runtime;
    this.#documents = documents;
    this.#pages = pages;
  }

  /** The reply to a request whose serving threw. */
  async failed(visitor: Visitor, error: unknown, isApi = false): Promise<Reply> {
    const { request } = visitor;
    const { dev, logger } = this.#runtime.settings;
    const isLogged = error instanceof HandlerFailure;
    if (!isLogged && !(error instanceof Refusal)) logger.error({ err: error }, "A request failed.");
    const problem = isLogged ? toPublicError(error.cause, error.source, dev) : toPublicError(error, "The request", dev);
    const wantsPage = request.method === "GET" || header(request, "accept")?.includes("text/html");
    if (problem.code === "page_gone" && header(request, "sec-fetch-mode") === "navigate") return expiredPage(request);
    // In development the stack is worth more than the 500 page.
    const showsPage = wantsPage && !isApi && !isHtmx(request) && !(dev && statusOf(problem.code) === 500);
    const reply = showsPage ? await this.page(visitor, problem) : this.#plain(request, problem, isApi);
    return error instanceof Missing ? withHeaders(reply, error.headers) : reply;
  }

  /** The app's own page for the error's status, if it has one. */
  async page(visitor: Visitor, problem: PublicError): Promise<Reply> {
    const { request } = visitor;
    const status = statusOf(problem.code);
    const page = this.#pages.get(status);
    const visit = { ...visitor, params: {} };
    // An error page that fails has been logged, and the plain reply stands in.
    const reply = page && (await servePage(this.#runtime, this.#documents, page, visit, status).catch(() => undefined));
    if (reply instanceof Missing) return withHeaders(this.#plain(request, problem), reply.headers);
    return reply ?? this.#plain(request, problem);
  }

  /** In development a tab gets a page with the client in it, so that it loads again once the fault is mended. */
  #plain(request: HttpRequest, problem: PublicError, isApi?: boolean): Reply {
    const reply = errorReply(request, problem, isApi);
    if (!this.#runtime.settings.dev || header(request, "sec-fetch-mode") !== "navigate" || isApi) return reply;
    const details = problem instanceof Error ? "" : (problem.stack ?? "");
    const markup = html`<h1>${problem.message}</h1><pre>${details}</pre>`;
    const data = { failure: details ? ([problem.message, details] as const) : undefined };
    const body = this.#documents.page(String(markup), problem.code, data, false);
    return { ...reply, headers: { ...reply.headers, "content-type": HTML_TYPE }, body };
  }
}
