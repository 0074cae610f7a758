// Answers a form that a browser has posted by itself with its page, or with the way to another.
import { PAGE_FIELD } from "../../../packages/protocol/frames.ts";
import type { Instance } from "../../core/instance/instance.ts";
import { BrowserCookies } from "../../features/cookies/browser-cookies.ts";
import { Refusal, toPublicError } from "../../platform/errors.ts";
import { readQuery } from "../../values/query.ts";
import { findInstance, type ServerRuntime } from "../backend/server-runtime.ts";
import { type PostOutcome, RecentPosts } from "../forms/recent-posts.ts";
import { type FormCall, readCall, runForm } from "../forms/run-form.ts";
import { type Posted, type Refused, typedIn } from "../forms/submission.ts";
import { unsentPage } from "../forms/unsent-page.ts";
import { addressOf } from "../http/client-address.ts";
import { readBody, readFields } from "../http/input.ts";
import { isHtmx, NO_SWAP } from "../http/replies.ts";
import { readTarget } from "../http/target.ts";
import type { Visitor } from "../http/visitor.ts";
import type { Documents } from "../render/document.ts";
import { unmarked } from "../render/live-form.ts";
import { copyRequest, type HttpRequest, noBody, type Reply } from "../transport/transport.ts";
import { identifyAfter } from "./gate.ts";
import { errorPageOf, type LoadedPage, type Pages } from "./load.ts";
import type { Visit } from "./request-context.ts";
import { type Instruction, occasionOf, redirect } from "./results.ts";
import { HandlerFailure, Missing, onceStored } from "./run-visit.ts";
import { servePage } from "./serve-page.ts";

/** A page, and a load of it that its guards have admitted. */
interface Load {
  readonly page: LoadedPage;
  readonly visit: Visit;
}

export class PostedForms {
  readonly #runtime: ServerRuntime;
  readonly #documents: Documents;
  readonly #pages: Pages;
  readonly #recent: RecentPosts;

  constructor(runtime: ServerRuntime, documents: Documents, pages: Pages) {
    this.#runtime = runtime;
    this.#documents = documents;
    this.#pages = pages;
    this.#recent = new RecentPosts(() => runtime.clock.now());
  }

  /** For a form with wb-on-submit. */
  async call(visitor: Visitor): Promise<Reply> {
    const { request, identity, jar } = visitor;
    const { registry, settings } = this.#runtime;
    const url = unmarked(request.url);
    if (request.method !== "POST") return this.#redirect(request, url);
    // hx-boost sends a form whose submit the client has taken already.
    if (isHtmx(request)) return { status: 204, headers: NO_SWAP };
    const body = await readBody(request, settings.limits);
    const fields = await readFields(request, body, settings.limits, false);
    const field = String([fields[PAGE_FIELD]].flat().findLast((value) => `${value}`.includes(".")));
    const call = readCall(field, fields, settings.limits.maxDepth);
    const [id] = field.split(".");
    const found = id ? await findInstance(this.#runtime, id, identity, "request") : undefined;
    if (found && "answer" in found) return found.answer(request, body);

    const own = found && unmarked(found.url) === url ? found : undefined;
    const load = await this.#admit(visitor, url, own);
    if (!load) throw new Missing(undefined);
    const files = call.files.map(([name, file]) => [name, file.name, file.size, file.type]);
    const post = [settings.personOf(identity), url, field, call.req, files];
    let isFirst = false;
    const { pageId, problem, reply, cookies } = await this.#recent.once(post, () => {
      isFirst = true;
      return this.#run(load, call, own);
    });
    if (!isFirst) jar.add(...(cookies ?? []));
    if (reply) return reply;
    const instance = registry.findOwned(pageId ?? "", identity);
    const posted = { typed: typedIn(fields), field };
    if (problem) return this.#show(load, instance, { ...posted, problem });
    return isFree(instance) ? this.#show(load, instance, posted) : this.#redirect(request, url);
  }

  /** For a plain form whose page action has refused it, or could not run. */
  async giveBack(visitor: Visitor, pageUrl: string, instance: Instance | undefined, refused: Refused): Promise<Reply> {
    const url = unmarked(pageUrl);
    const load = await this.#admit(visitor, url, instance);
    return load ? this.#show(load, instance, refused) : unsentPage(visitor.request, refused, url);
  }

  async #admit(visitor: Visitor, url: string, instance: Instance | undefined): Promise<Load | undefined> {
    const { segments, query = "" } = readTarget(url, this.#runtime.settings.basePath) ?? {};
    const errorPage = errorPageOf(this.#pages, instance);
    const match = segments && this.#pages.routes.match(segments)[0];
    const page = errorPage ?? match?.route.target;
    if (!page) return undefined;
    const params = errorPage ? {} : { ...readQuery(query), ...match?.params };
    const visit = { ...visitor, request: asLoadOf(url, visitor.request), params, body: undefined };
    await page.behaviour.guards?.admit(visit, params, url);
    return { page, visit };
  }

  async #run({ page, visit }: Load, call: FormCall, own: Instance | undefined): Promise<PostOutcome> {
    const { registry, settings } = this.#runtime;
    const { request, identity, jar } = visit;
    let instance = isFree(own) ? own : undefined;
    if (!instance) {
      const made: Instance[] = [];
      const onRendered = (fresh: Instance) => void made.push(fresh);
      const reply = await servePage(this.#runtime, this.#documents, page, visit, 200, { onRendered });
      if (reply instanceof Missing) return { problem: reply };
      [instance] = made;
      // As a refusal it is not remembered, since its body may be readable only once.
      if (!instance) return { reply, problem: new Refusal("forbidden", "The page's mount has answered.") };
      if (instance.isTemporary) return { problem: new Refusal("unknown_method", "This page has no methods.") };
      // Nobody sees this rendering, but the instance counts on its cookies.
      jar.keepFlash();
      jar.add(...[reply.headers["set-cookie"] ?? []].flat().map((line) => ["cookie", line, false] as const));
    } else instance.identify(identity);

    instance.address ||= addressOf(request, settings);
    registry.renew(instance);
    const release = registry.hold(instance);
    const before = jar.changes.length;
    const pageId = instance.id;
    try {
      let url = await runForm(instance, jar, call);
      BrowserCookies.learn(instance, jar.held);
      const hasCookies = settings.authenticate && jar.changes.length > before;
      // A page belongs to whoever loaded it, so someone who has just signed in or out needs a load of their own.
      if (hasCookies && !this.#runtime.isSamePerson(instance.identity, await identifyAfter(visit, [], settings))) {
        url ??= request.url;
      }
      const reply = url === undefined ? undefined : this.#redirect(request, url);
      if (reply && instance.keeper) await onceStored(instance.keeper, reply);
      return { pageId, reply, cookies: jar.changes };
    } catch (error) {
      // In development the stack is worth more than the form.
      if (settings.dev && !(error instanceof Refusal)) throw new HandlerFailure("The form", error);
      return { pageId, problem: toPublicError(error, "The form", false) };
    } finally {
      release();
    }
  }

  async #show({ page, visit }: Load, own: Instance | undefined, posted: Posted | Refused): Promise<Reply> {
    const refused = "problem" in posted ? posted : undefined;
    const instance = isFree(own) && own.page.behaviour === page.behaviour ? own : undefined;
    const answers = { instance, posted, refused };
    const reply = await servePage(this.#runtime, this.#documents, page, visit, 200, { answers });
    if (!(reply instanceof Missing)) return reply;
    if (refused) return unsentPage(visit.request, refused, visit.request.url);
    throw reply;
  }

  #redirect(request: HttpRequest, url: string): Reply {
    const { settings } = this.#runtime;
    // A bare fragment would keep the mark in the URL.
    const target = url.startsWith("#") ? unmarked(request.url) + url : url;
    return (redirect(target) as unknown as Instruction).toReply(occasionOf(request, settings));
  }
}

/** One that a document has joined stays that document's. */
const isFree = (instance: Instance | undefined): instance is Instance =>
  !!instance?.isResident && !instance.isTemporary && !instance.delivery.hasJoined;

function asLoadOf(url: string, request: HttpRequest): HttpRequest {
  const { "content-type": _type, "content-length": _length, ...headers } = request.headers;
  return copyRequest(request, { method: "GET", url, headers, body: noBody });
}
