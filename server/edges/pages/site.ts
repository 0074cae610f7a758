import { suggest } from "../../../packages/protocol/nearest.ts";
import type { Behaviour } from "../../core/methods/live.ts";
import { EXPIRED, quote, Refusal } from "../../platform/errors.ts";
import { readQuery } from "../../values/query.ts";
import type { ServerRuntime } from "../backend/server-runtime.ts";
import { isPlainForm, typedIn } from "../forms/submission.ts";
import { withHeaders } from "../http/app-headers.ts";
import { errorReply } from "../http/error-reply.ts";
import { header, isRead } from "../http/replies.ts";
import type { Target } from "../http/target.ts";
import type { Visitor } from "../http/visitor.ts";
import { Documents } from "../render/document.ts";
import { isMarked } from "../render/live-form.ts";
import type { HttpRequest, Reply } from "../transport/transport.ts";
import { ErrorPages } from "./error-pages.ts";
import { findByCaller, findByPath } from "./find-action.ts";
import type { ApiRoutes, LoadedPage, Pages } from "./load.ts";
import type { Match } from "./routes.ts";
import { HandlerFailure, Missing } from "./run-visit.ts";
import { PostedForms } from "./serve-form.ts";
import { readInput, serveHandler } from "./serve-handler.ts";
import { servePage } from "./serve-page.ts";
import { isStateless } from "./stateless.ts";
import { END_ID } from "./stream.ts";
import { answerViewer } from "./viewer.ts";

/** Answers one request that has been admitted. */
export type Serve = (visitor: Visitor) => Promise<Reply>;

export interface Found {
  readonly serve: Serve;
  readonly isApi?: boolean;
  /** A file in `publicDir` wins over it. */
  readonly yieldsToFiles?: boolean;
}

type Located = Target & { readonly segments: readonly string[] };

const ACTION_METHODS = ["POST", "PUT", "PATCH", "DELETE"];
const NOT_SENT = new Refusal("page_gone", "This page had expired, so nothing was changed. Send the form again.");
const NOT_FOUND = new Refusal("not_found", "There is nothing at this URL.");

/** The pages, page actions and API routes of an app. */
export class Site {
  readonly pages: Pages;
  readonly api: ApiRoutes;
  readonly errors: ErrorPages;
  readonly #runtime: ServerRuntime;
  readonly #behaviour: Behaviour;
  readonly #documents: Documents;
  readonly #forms: PostedForms;

  constructor(runtime: ServerRuntime, behaviour: Behaviour, pages: Pages, api: ApiRoutes) {
    this.pages = pages;
    this.api = api;
    this.#runtime = runtime;
    this.#behaviour = behaviour;
    this.#documents = new Documents(runtime.settings);
    this.#forms = new PostedForms(runtime, this.#documents, pages);
    this.errors = new ErrorPages(runtime, this.#documents, pages.errorPages);
  }

  /** Decides from the method and URL alone, so that a request for some other server is left unread. */
  find(request: HttpRequest, target: Located): Found | undefined {
    const { segments } = target;
    if (isMarked(request.url) && (request.method === "POST" || isRead(request))) {
      return { serve: (visitor) => this.#forms.call(visitor) };
    }
    const route = segments[0] === "api" ? this.api.match(segments.slice(1))[0] : undefined;
    if (route) return { isApi: true, serve: (visitor) => this.#serveApi(visitor, target, route) };
    if (ACTION_METHODS.includes(request.method)) return this.#findAction(target);

    const matches = isRead(request) ? this.pages.routes.match(segments) : [];
    // A mistyped API call should get a 404, not the HTML of a page whose first segment is a parameter.
    const match = this.#isUnderApi(segments)
      ? matches.find(({ route }) => route.segments[0]?.kind === "static")
      : matches[0];
    return (
      match && {
        yieldsToFiles: match.route.segments.some(({ kind }) => kind !== "static"),
        serve: (visitor) => this.#servePage(visitor, target, match),
      }
    );
  }

  /** The reply to a request that nothing takes. */
  async notFound(visitor: Visitor, segments: readonly string[] | undefined): Promise<Reply> {
    const { request } = visitor;
    if (this.#isUnderApi(segments)) return errorReply(request, NOT_FOUND, true);
    if (isRead(request)) return this.errors.page(visitor, NOT_FOUND);
    if (segments && this.pages.routes.match(segments)[0]?.taken === 0) {
      const refusal = new Refusal("wrong_method", `This is a page; ${request.method} goes to one of its page actions.`);
      return errorReply(request, refusal, false, { allow: "GET, HEAD" });
    }
    return errorReply(request, this.#noSuchAction(segments?.at(-1) ?? ""));
  }

  #isUnderApi(segments: readonly string[] | undefined): boolean {
    return segments?.[0] === "api" && this.api.routes.length > 0;
  }

  async #servePage(visitor: Visitor, { query }: Located, match: Match<LoadedPage>): Promise<Reply> {
    const { request, identity, jar } = visitor;
    const visit = { request, identity, jar, params: { ...readQuery(query), ...match.params } };
    const { guards } = match.route.target.behaviour;
    if (guards) await guards.admit(visitor, visit.params, request.url);
    const verdict = answerViewer(visitor, !!guards, this.#runtime.settings);
    if (verdict) return verdict;
    const reply = await servePage(this.#runtime, this.#documents, match.route.target, visit);
    jar.renew();
    if (!(reply instanceof Missing)) return reply;
    return withHeaders(await this.errors.page(visitor, NOT_FOUND), reply.headers);
  }

  #findAction({ segments, query, path }: Located): Found | undefined {
    const name = segments.at(-1) ?? "";
    const { routes, actionNames } = this.pages;
    const byPath = segments.length > 1 ? findByPath(routes, segments.slice(0, -1), name) : undefined;
    if (!byPath && !(segments.length === 1 && actionNames.has(name))) return undefined;

    const serve: Serve = async (visitor) => {
      const input = await readInput(this.#runtime, visitor, query, false);
      if ("status" in input) return input;
      const match = byPath ?? findByCaller(this.pages, input, this.#runtime.settings.basePath);
      const handler = match?.route.target.actions.get(name);
      const homeUrl = path.replace(/\/[^/]+\/*$/, "");
      const giveBack = (problem: Refusal) => {
        const refused = { typed: typedIn(input.fields), problem, path };
        return this.#forms.giveBack(visitor, input.pageUrl ?? homeUrl, input.instance, refused);
      };
      const showsPage = isPlainForm(visitor.request);
      if (input.hasExpired && !isStateless(handler)) {
        if (showsPage) return giveBack(NOT_SENT);
        throw EXPIRED;
      }
      if (!match || !handler) throw this.#noSuchAction(name, match?.route.target);
      return serveHandler(this.#runtime, this.#documents, input, {
        source: `The page action "${name}" of ${match.route.file}`,
        handler,
        pathParams: match.params,
        behaviour: match.route.target.behaviour,
        homeUrl,
        isApi: false,
        guards: match.route.target.behaviour.guards,
      }).catch((error) => {
        const cause = error instanceof HandlerFailure && error.cause;
        if (showsPage && cause instanceof Refusal && cause.code === "invalid") return giveBack(cause);
        throw error;
      });
    };
    return { serve };
  }

  #noSuchAction(name: string, page?: LoadedPage): Refusal {
    const { actionNames } = this.pages;
    const hint = actionNames.has(name)
      ? " Call it from its own page, or by that page's path."
      : suggest(name, page?.actions.keys() ?? actionNames);
    return new Refusal("not_found", `There is no page action ${quote(name)} here.${hint}`);
  }

  async #serveApi(visitor: Visitor, { query }: Located, { route, params }: ReturnType<ApiRoutes["match"]>[number]) {
    const { request } = visitor;
    const { handlers, guards } = route.target;
    const handler = handlers.get(request.method) ?? (request.method === "HEAD" ? handlers.get("GET") : undefined);
    if (!handler) {
      const allow = [...new Set([...handlers.keys(), ...(handlers.has("GET") ? ["HEAD"] : []), "OPTIONS"])].join(", ");
      if (request.method === "OPTIONS") return { status: 204, headers: { allow } };
      return errorReply(request, new Refusal("wrong_method", `This route takes ${allow}.`), true, { allow });
    }
    // 204 is how a server tells an EventSource to stay away.
    if (header(request, "last-event-id") === END_ID) return { status: 204, headers: {} };
    const input = await readInput(this.#runtime, visitor, query, true);
    if ("status" in input) return input;
    const source = `${request.method} of the API route ${route.file}`;
    const endpoint = {
      source,
      handler,
      pathParams: params,
      behaviour: this.#behaviour,
      homeUrl: "/",
      isApi: true,
      guards,
    };
    return serveHandler(this.#runtime, this.#documents, input, endpoint);
  }
}
