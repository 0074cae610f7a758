import { SHELL_HEADER } from "../../../packages/protocol/frames.ts";
import { turnOf } from "../../core/instance/context.ts";
import type { Instance } from "../../core/instance/instance.ts";
import { initialChange } from "../../core/instance/start.ts";
import { BadResult, describe } from "../../platform/errors.ts";
import { andThen, type MaybePromise } from "../../platform/maybe-promise.ts";
import { ownerMark } from "../../values/identity.ts";
import { Html } from "../../values/markup.ts";
import type { ServerRuntime, ServerSettings } from "../backend/server-runtime.ts";
import { findUnknownNames } from "../checks/unknown-names.ts";
import { HTML_TYPE } from "../http/replies.ts";
import { fromWebResponse } from "../http/web-request.ts";
import type { Documents } from "../render/document.ts";
import type { Reply } from "../transport/transport.ts";
import { documentTraits } from "./document-traits.ts";
import type { LoadedPage } from "./load.ts";
import { statePaths } from "./paths.ts";
import { type Visit, VisitContext } from "./request-context.ts";
import { Instruction, NotFound, Outcome, occasionOf } from "./results.ts";
import { type Handled, runVisit } from "./run-visit.ts";

/** Mounts and renders a page. Resolves to `Missing` when `mount` says that there is no such thing. */
export async function servePage(
  runtime: ServerRuntime,
  documents: Documents,
  page: LoadedPage,
  visit: Visit,
  status = 200,
) {
  const { request, params, identity } = visit;
  const { options, behaviour, isLive } = page;
  const origin = { behaviour, url: request.url, params, identity };
  const isKept = (isLive || page.actions.size > 0) && request.method !== "HEAD";
  const instance = isKept ? runtime.registry.create(origin) : runtime.registry.createTemporary(origin);
  let isRendered = false;

  function toReply(markup: Html, title: string, context: VisitContext): Reply {
    const data = {
      failure: runtime.settings.dev ? reportNames(page, instance, String(markup)) : undefined,
      page: isKept ? instance.id : undefined,
      owner: isLive ? ownerMark(identity) : undefined,
      takesQuery: behaviour.onQuery && (true as const),
      build: isLive ? behaviour.build : undefined,
      state: isLive ? instance.snapshot() : undefined,
      ...documentTraits(String(markup), VisitContext.headersOf(context)),
    };
    const body = documents.page(String(markup), title, data, !request.headers[SHELL_HEADER]);
    isRendered = true;
    return {
      status,
      headers: { "content-type": HTML_TYPE, "cache-control": cacheControl(page), vary: SHELL_HEADER },
      body,
    };
  }

  const handle = (context: VisitContext) =>
    andThen(options.mount?.(params, context), (data): MaybePromise<Handled> => {
      if (data instanceof Outcome || data instanceof Response) return leave(data, runtime.settings, visit);
      const title = typeof options.title === "function" ? String(options.title(data)) : (options.title ?? "");
      return andThen(initialChange(turnOf(context), data), (change) =>
        andThen(renderWithLayouts(page, data, title, context), (markup) => ({
          change,
          reply: () => toReply(markup, title, context),
        })),
      );
    });

  try {
    return await runVisit(runtime, instance, visit, `The page ${page.file}`, handle);
  } finally {
    if (!isRendered) runtime.registry.end(instance);
  }
}

/**
 * A copy of a page from the cache has the id of an instance that is not its own. A live page finds that out when it
 * joins, so it may be kept, which the back-forward cache needs. A page with only actions would share the store.
 */
function cacheControl({ isLive, actions }: LoadedPage): string {
  return !isLive && actions.size > 0 ? "no-store" : "private, no-cache";
}

function leave(result: Outcome | Response, settings: ServerSettings, { request }: Visit): Handled {
  if (result instanceof NotFound) return { reply: () => undefined };
  const occasion = occasionOf(request, settings);
  const reply =
    result instanceof Instruction ? result.toReply(occasion) : result instanceof Response && fromWebResponse(result);
  if (!reply) throw new BadResult("mount cannot return a stream. Use a page action or an API route.");
  return { reply: () => reply };
}

function renderWithLayouts({ options, layouts }: LoadedPage, data: unknown, title: string, ctx: VisitContext) {
  let markup = andThen(options.render(data, statePaths as never, ctx), (result) => checkMarkup(result, "render"));
  for (const layout of layouts) {
    markup = andThen(markup, (content) =>
      andThen(layout(content, { title, data, ctx }), (result) => checkMarkup(result, "A layout")),
    );
  }
  return markup;
}

function checkMarkup(result: unknown, source: string): Html {
  if (result instanceof Html) return result;
  throw new BadResult(`${source} must return html\`...\`, but gave ${describe(result)}.`);
}

function reportNames({ file, isLive, behaviour }: LoadedPage, { runtime, page }: Instance, markup: string) {
  const problems = findUnknownNames(markup, isLive ? page.shown : undefined, behaviour);
  if (problems.length === 0) return undefined;
  const title = `The page ${file} names things that do not exist.`;
  runtime.settings.logger.warn({ file }, [title, ...problems].join("\n"));
  return [title, problems.join("\n")] as const;
}
