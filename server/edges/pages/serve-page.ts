import { SHELL_HEADER } from "../../../packages/protocol/frames.ts";
import type { JsonMap } from "../../../packages/protocol/json.ts";
import { ISLAND_MARK, VIEW_KEY, withStandIns } from "../../../packages/protocol/view.ts";
import { turnOf } from "../../core/instance/context.ts";
import type { Instance } from "../../core/instance/instance.ts";
import { initialChange } from "../../core/instance/start.ts";
import { changesOf } from "../../features/cookies/turn-changes.ts";
import { withIslands } from "../../features/jsx/to-html.ts";
import { keepIslands, ONLY_VIEW } from "../../features/views/islands.ts";
import { Stage } from "../../features/views/stage.ts";
import { BadResult, describe, ENDED } from "../../platform/errors.ts";
import { isResponse } from "../../platform/is-response.ts";
import { andThen, type MaybePromise } from "../../platform/maybe-promise.ts";
import { abandon } from "../../values/abandon.ts";
import { ownerMark } from "../../values/identity.ts";
import { Html } from "../../values/markup.ts";
import { Outcome, orThrownOutcome } from "../../values/outcome.ts";
import { statePaths } from "../../values/paths.ts";
import type { ServerRuntime, ServerSettings } from "../backend/server-runtime.ts";
import { findUnknownNames } from "../checks/unknown-names.ts";
import { showPosted } from "../forms/show-posted.ts";
import { showRefusal } from "../forms/show-refusal.ts";
import type { Posted, Refused } from "../forms/submission.ts";
import { unsentPage } from "../forms/unsent-page.ts";
import { cachingOfPage } from "../http/caching.ts";
import { addressOf } from "../http/client-address.ts";
import { statusOf } from "../http/error-reply.ts";
import { isOtherClientsShell } from "../http/other-client.ts";
import { HTML_TYPE, isHtmx } from "../http/replies.ts";
import { fromWebResponse } from "../http/web-request.ts";
import type { Documents } from "../render/document.ts";
import { postingTo } from "../render/live-form.ts";
import { serveViews } from "../render/views.ts";
import type { Reply } from "../transport/transport.ts";
import { documentTraits } from "./document-traits.ts";
import { identifyAfter } from "./gate.ts";
import type { LoadedPage } from "./load.ts";
import { withPolicy } from "./page-policy.ts";
import { type Visit, VisitContext } from "./request-context.ts";
import { Instruction, NotFound, occasionOf } from "./results.ts";
import { type Handled, runVisit, setCookiesOf } from "./run-visit.ts";
import { viewerMark } from "./viewer.ts";

const THE_VIEW = new Html(ISLAND_MARK, () => "", ONLY_VIEW.elements);

const withoutKey = (state: JsonMap, key: string): JsonMap =>
  Object.fromEntries(Object.entries(state).filter(([name]) => name !== key));

interface ForForms {
  /** The page answers a posted form: for the instance that had it, if that can go on, and with why it was refused. */
  readonly answers?: {
    readonly instance: Instance | undefined;
    readonly posted: Posted;
    readonly refused: Refused | undefined;
  };
  onRendered?(instance: Instance): void;
}

/** Mounts and renders a page. Resolves to `Missing` when `mount` says that there is no such thing. */
export async function servePage(
  runtime: ServerRuntime,
  documents: Documents,
  page: LoadedPage,
  visit: Visit,
  status = 200,
  { answers, onRendered }: ForForms = {},
) {
  const { request, params, identity } = visit;
  const { options, behaviour } = page;
  const origin = { behaviour, url: request.url, params, identity, address: addressOf(request, runtime.settings) };
  const isKept = (page.isLive || page.actions.size > 0) && request.method !== "HEAD";
  const { instance: running, refused } = answers ?? {};
  const instance = running ?? (isKept ? runtime.registry.create(origin) : runtime.registry.createTemporary(origin));
  let isRendered = false;

  function toReply(markup: string, title: string, context: VisitContext): Reply {
    const stage = instance.page.findPart(Stage);
    const isLive = page.isLive || !!stage;
    // A client that restarts in place has its rows and views, and wants the markup without them.
    const fills = !request.headers[SHELL_HEADER];
    const pageId = instance.isTemporary ? undefined : instance.id;
    const posting = fills ? postingTo(request.url) : undefined;
    const forms = { posting, form: refused && null };
    const views =
      stage && fills ? serveViews(stage, instance.page.shown, pageId, runtime.settings.basePath, forms) : undefined;
    const state = views?.state ?? (isLive ? instance.snapshot() : undefined);
    const data = {
      failure: runtime.settings.dev ? reportNames(page, instance, markup) : undefined,
      url: answers && request.url,
      page: pageId,
      owner: ownerMark(runtime.settings.personOf(instance.identity)),
      viewer: viewerMark({ ...visit, identity: instance.identity }, !!behaviour.guards, runtime.settings),
      takesQuery: behaviour.onQuery && (true as const),
      build: isLive ? behaviour.build : undefined,
      assets: runtime.settings.assets?.mark,
      state: state && !fills && isOtherClientsShell(request) ? withoutKey(state, VIEW_KEY) : state,
      ...documentTraits(markup, VisitContext.headersOf(context)),
    };
    const document = documents.page(markup, title, data, fills, forms, views?.parts);
    const body = views ? withIslands(document, views.islands, true) : document;
    const filled = refused
      ? showRefusal(body, data.state, refused, request.url)
      : answers
        ? showPosted(body, answers.posted, request.url)
        : body;
    if (filled === undefined) return unsentPage(request, refused as Refused, request.url);
    isRendered = true;
    onRendered?.(instance);
    const served = { isAwaited: !fills, needsSocket: page.actions.size === 0 };
    if (!running) runtime.registry.noteServed(instance, body.length, served);
    // Two documents now have this id, and neither can say which frames it lacks.
    running?.delivery.forgetFrames();
    const code = refused?.problem.code;
    const caching = cachingOfPage({ isLive, hasActions: page.actions.size > 0, isPersonal: !!data.viewer });
    const headers = { "content-type": HTML_TYPE, ...caching, vary: SHELL_HEADER };
    const reply = {
      status: code ? statusOf(code) : status,
      headers: code ? { ...headers, "x-wirebind-error": code } : headers,
      body: views && isHtmx(request) ? withStandIns(filled) : filled,
    };
    return withPolicy(reply, context, request, runtime.settings);
  }

  /** A view or a component makes the page live, whatever its options. */
  function startViews(islands: readonly unknown[]): void {
    instance.page.part(Stage).show(keepIslands(islands, instance.page), false);
    if (instance.isTemporary && request.method !== "HEAD") runtime.registry.keep(instance);
  }

  /** The socket will bring the cookies that this response sets, so the instance belongs to whoever those make it. */
  function followCookies(context: VisitContext): MaybePromise<void> {
    if (!runtime.settings.authenticate || instance.isTemporary) return undefined;
    const changes = [...changesOf(turnOf(context)), ...setCookiesOf(VisitContext.headersOf(context))];
    // What `authenticate` itself has set counts too, in case it answers otherwise once that is there.
    if ([...visit.jar.changes, ...changes].every(([kind]) => kind === "shown" || kind === "flash")) return undefined;
    return identifyAfter(visit, changes, runtime.settings).then((next) => instance.identify(next));
  }

  const mountAndRender = (context: VisitContext) =>
    andThen(
      orThrownOutcome(() => load(context)),
      (result) => (result instanceof Outcome || isResponse(result) ? leave(result, runtime.settings, visit) : result),
    );

  const load = (context: VisitContext) =>
    andThen(options.mount?.(params, context), (data): MaybePromise<Handled | Outcome | Response> => {
      if (data instanceof Outcome || isResponse(data)) return data;
      const title = typeof options.title === "function" ? String(options.title(data)) : (options.title ?? "");
      return andThen(running ? undefined : initialChange(turnOf(context), data), (change) =>
        andThen(renderWithLayouts(page, data, title, context), (markup) => {
          const { text, islands = options.view && [] } = markup.unpack();
          if (islands) startViews(islands);
          return andThen(followCookies(context), () => ({ change, reply: () => toReply(text, title, context) }));
        }),
      );
    });

  /** `mount` has had its effects on a running instance, so only the markup, the headers and the cookies count. */
  async function renderAgain(context: VisitContext): Promise<Handled> {
    const turn = turnOf(context);
    const branch = turn.branch(instance.page);
    const aside = new VisitContext(branch, visit, runtime.settings.basePath);
    const handled = await mountAndRender(aside);
    visit.jar.add(...changesOf(turn));
    for (const [name, value] of VisitContext.headersOf(aside) ?? []) context.responseHeaders.append(name, value);
    branch.drop(ENDED);
    return handled;
  }

  try {
    const handle = running ? renderAgain : mountAndRender;
    return await runVisit(runtime, instance, visit, `The page ${page.file}`, handle);
  } finally {
    if (!isRendered && !running) runtime.registry.end(instance);
  }
}

function leave(result: Outcome | Response, settings: ServerSettings, { request }: Visit): Handled {
  if (result instanceof NotFound) return { reply: () => undefined };
  const occasion = occasionOf(request, settings);
  const reply =
    result instanceof Instruction ? result.toReply(occasion) : isResponse(result) && fromWebResponse(result);
  if (!reply) throw new BadResult("mount cannot return a stream. Use a page action or an API route.");
  return { reply: () => reply };
}

function renderWithLayouts({ options, layouts }: LoadedPage, data: unknown, title: string, ctx: VisitContext) {
  const own = options.render ? options.render(data, statePaths as never, ctx) : THE_VIEW;
  let markup = andThen(own, (result) => checkMarkup(result, "render"));
  for (const layout of layouts) {
    markup = andThen(markup, (content) =>
      andThen(layout(content, { title, data, ctx }), (result) => checkMarkup(result, "A layout")),
    );
  }
  return markup;
}

function checkMarkup(result: unknown, source: string): Html {
  if (result instanceof Html) return result;
  throw abandon(result, new BadResult(`${source} must return html\`...\` or JSX, but gave ${describe(result)}.`));
}

function reportNames({ file, isLive, behaviour }: LoadedPage, { runtime, page }: Instance, markup: string) {
  const problems = findUnknownNames(markup, isLive ? page.shown : undefined, behaviour);
  if (problems.length === 0) return undefined;
  const title = `The page ${file} names things that do not exist.`;
  runtime.settings.logger.warn({ file }, [title, ...problems].join("\n"));
  return [title, problems.join("\n")] as const;
}
