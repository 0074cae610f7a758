// Page actions and API routes: finds the instance, runs the handler in its mailbox, and turns the result into a reply.

import { PAGE_FIELD, PAGE_HEADER } from "../../../packages/protocol/frames.ts";
import type { Instance } from "../../core/instance/instance.ts";
import type { Params } from "../../core/methods/context.ts";
import type { Behaviour } from "../../core/methods/live.ts";
import { BadResult, describe, EXPIRED } from "../../platform/errors.ts";
import { isResponse } from "../../platform/is-response.ts";
import { andThen } from "../../platform/maybe-promise.ts";
import { abandon } from "../../values/abandon.ts";
import { escapeText, Html } from "../../values/markup.ts";
import { orThrownOutcome } from "../../values/outcome.ts";
import { readQuery } from "../../values/query.ts";
import { toJson } from "../../values/to-json.ts";
import type { ServerRuntime } from "../backend/server-runtime.ts";
import { findInstance } from "../backend/server-runtime.ts";
import { isPlainForm } from "../forms/submission.ts";
import { CACHING } from "../http/caching.ts";
import { readBody, readFields } from "../http/input.ts";
import { HTML_TYPE, header, JSON_TYPE, NO_SWAP, VARY_BY_HTMX } from "../http/replies.ts";
import type { Guarded, Visitor } from "../http/visitor.ts";
import { fromWebResponse } from "../http/web-request.ts";
import type { Documents } from "../render/document.ts";
import { postingTo } from "../render/live-form.ts";
import type { HttpRequest, Reply } from "../transport/transport.ts";
import type { ApiHandler } from "./page.ts";
import { mayBeRepeated, refuseRepeat } from "./repeats.ts";
import { Instruction, NotFound, occasionOf } from "./results.ts";
import { type Handled, Missing, runVisit } from "./run-visit.ts";
import { EventStream, openStream } from "./stream.ts";

export interface Input extends Visitor {
  readonly body: Uint8Array;
  /** Body fields over query fields. */
  readonly fields: Params;
  /** The calling page's instance, if the request named one. */
  readonly instance: Instance | undefined;
  /** It named one that is not there. */
  readonly hasExpired: boolean;
  /** The path and query of the calling page, if known. */
  readonly pageUrl: string | undefined;
}

export interface Endpoint {
  readonly source: string;
  readonly handler: ApiHandler;
  readonly pathParams: Params;
  /** For the throwaway instance of a request that names none. */
  readonly behaviour: Behaviour;
  /** The URL that `refresh()` goes to when the calling page is not known. */
  readonly homeUrl: string;
  readonly isApi: boolean;
  readonly guards: Guarded | undefined;
}

// A browser must never answer Back with a fragment that it has kept.
const FRAGMENT_HEADERS = { "content-type": HTML_TYPE, ...CACHING.never, ...VARY_BY_HTMX };
const JSON_HEADERS = { "content-type": JSON_TYPE };

/** Gives the reply itself when the calling page lives in another process, which has answered. */
export async function readInput(
  runtime: ServerRuntime,
  visitor: Visitor,
  query: string,
  isApi: boolean,
): Promise<Input | Reply> {
  const { request, identity } = visitor;
  const { limits } = runtime.settings;
  const body = await readBody(request, limits);
  const { [PAGE_FIELD]: field, ...fields } = {
    ...readQuery(query),
    ...(await readFields(request, body, limits, isApi)),
  };
  // In a form that calls methods, more follows the id.
  const id = header(request, PAGE_HEADER) || String([field].flat()[0] || "").replace(/\..*/s, "");
  const instance = id ? await findInstance(runtime, id, identity, "request") : undefined;
  const hasExpired = !!id && !instance;
  if (hasExpired && isApi) throw EXPIRED;
  if (instance && "answer" in instance) return instance.answer(request, body);
  return { ...visitor, body, fields, instance, hasExpired, pageUrl: instance?.url ?? callerUrl(request) };
}

function callerUrl(request: HttpRequest): string | undefined {
  const url = header(request, "hx-current-url") ?? header(request, "referer");
  if (!url || !URL.canParse(url, "http://base")) return undefined;
  const { pathname, search } = new URL(url, "http://base");
  return pathname + search;
}

export async function serveHandler(
  runtime: ServerRuntime,
  documents: Documents,
  input: Input,
  endpoint: Endpoint,
): Promise<Reply> {
  const { request, identity, jar, body } = input;
  const { registry, settings } = runtime;
  const params = { ...input.fields, ...endpoint.pathParams };
  if (endpoint.guards || input.instance?.page.behaviour.guards) await admit(input, endpoint, params);
  if (!endpoint.isApi && mayBeRepeated(request)) await refuseRepeat(runtime.backend, request);
  input.instance?.identify(identity);
  const instance =
    input.instance ?? registry.createTemporary({ behaviour: endpoint.behaviour, url: request.url, params, identity });
  const refusal = instance.delivery.rate.take();
  if (refusal) throw refusal;
  if (input.instance) registry.renew(instance);

  function toReply(result: unknown): Reply | undefined {
    if (result instanceof NotFound) return undefined;
    if (isResponse(result)) return fromWebResponse(result);
    const occasion = occasionOf(request, settings, input.pageUrl ?? endpoint.homeUrl);
    if (result instanceof Instruction) return result.toReply(occasion);
    if (result === undefined) return { status: endpoint.isApi ? 204 : 200, headers: occasion.isHtmx ? NO_SWAP : {} };

    const markup = toMarkup(result, endpoint.isApi);
    // With htmx there is a client to add the id. Without, the fragment is all that the browser has.
    const pageId = occasion.isHtmx ? undefined : input.instance?.id;
    if (markup !== undefined) {
      const posting = isPlainForm(request) ? postingTo(occasion.pageUrl) : undefined;
      return { status: 200, headers: FRAGMENT_HEADERS, body: documents.fragment(markup, pageId, posting) };
    }
    const json = endpoint.isApi ? toJson(result, `${endpoint.source}: the result`) : undefined;
    if (json !== undefined) return { status: 200, headers: JSON_HEADERS, body: json };
    const fault = new BadResult(
      `${endpoint.source} returned ${describe(result)}. Return html, a string, a number, empty(), redirect(), refresh(), stream() or a Response.`,
    );
    throw abandon(result, fault);
  }

  const reply = await runVisit(
    runtime,
    instance,
    { request, identity, jar, params, body },
    endpoint.source,
    (context) =>
      andThen(
        orThrownOutcome(() => endpoint.handler(params, context)),
        (result): Handled => {
          if (result instanceof EventStream) return { reply: () => openStream(runtime, result, instance, request) };
          // Made before the commit, so that a bad result changes nothing.
          const made = toReply(result);
          return { reply: () => made };
        },
      ),
  );
  if (reply instanceof Missing) throw reply;
  return reply;
}

async function admit(input: Input, { guards, behaviour, isApi }: Endpoint, params: Params): Promise<void> {
  const { instance, request } = input;
  const isOwn = instance?.page.behaviour === behaviour;
  if (isApi) return guards?.admit(input, params, request.url);
  await guards?.admit(input, { ...(isOwn && instance.params), ...params }, isOwn ? instance.url : request.url);
  // The action is about to use the store of another page than its own.
  if (instance && !isOwn) await instance.page.behaviour.guards?.admit(input, instance.params, instance.url);
}

function toMarkup(result: unknown, isApi: boolean): string | undefined {
  if (result instanceof Html) return String(result);
  if (typeof result === "string" || typeof result === "number") return escapeText(String(result));
  return !isApi && Array.isArray(result) && result.every((item) => item instanceof Html) ? result.join("") : undefined;
}
