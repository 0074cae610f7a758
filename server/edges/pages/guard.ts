// defineGuard, and running the guards of one page or API route.

import type { Params } from "../../core/methods/context.ts";
import { accessTo, type CookieAccess } from "../../features/cookies/access.ts";
import { BadResult, describe, Refusal } from "../../platform/errors.ts";
import { isResponse } from "../../platform/is-response.ts";
import type { MaybePromise } from "../../platform/maybe-promise.ts";
import { withTimeout } from "../../platform/timer.ts";
import type { Identity } from "../../values/identity.ts";
import { type Outcome, orThrownOutcome } from "../../values/outcome.ts";
import type { ServerSettings } from "../backend/server-runtime.ts";
import { addressOf } from "../http/client-address.ts";
import type { Guarded, Visitor } from "../http/visitor.ts";
import { toWebRequest, urlOf } from "../http/web-request.ts";
import { TurnedAway, toRefusal } from "./gate.ts";
import { Instruction, NotFound, occasionOf } from "./results.ts";
import { parseRoute, pathOf } from "./routes.ts";
import { HandlerFailure, Missing } from "./run-visit.ts";

export interface GuardContext extends CookieAccess {
  readonly identity: Identity;
  readonly address: string;
  /** Those that the page or the handler will get. */
  readonly params: Params;
  /** Of the guarded page or route, spelt one way whatever the request's own URL is. */
  readonly url: URL;
  /** It has no body. For a socket it has the headers that opened it. */
  readonly request: Request;
  readonly basePath: string;
}

// biome-ignore lint/suspicious/noConfusingVoidType: a guard with no return statement has this type
type Check = (ctx: GuardContext) => MaybePromise<Outcome | Response | void>;

/** What a `_guard` file exports as its default. */
export class Guard {
  readonly check: Check;

  constructor(check: Check) {
    this.check = check;
  }
}

/**
 * Guards the pages or API routes of its folder, and of those below. Returning nothing lets the request pass.
 *
 * @example
 * // pages/admin/_guard.ts
 * export default defineGuard((ctx) => (ctx.session.get("userId") ? undefined : redirect("/sign-in")));
 */
export function defineGuard(check: Check): Guard {
  if (typeof check === "function") return new Guard(check);
  throw new TypeError(`defineGuard takes a function (ctx), but got ${describe(check)}.`);
}

type GuardFiles = readonly (readonly [file: string, guard: Guard])[];

export class Guards implements Guarded {
  readonly #guards: GuardFiles;
  readonly #segments: ReturnType<typeof parseRoute>;
  readonly #settings: ServerSettings;

  /** `guards` are outermost first, and `file` is the guarded one, from the root of the site. */
  constructor(guards: GuardFiles, file: string, settings: ServerSettings) {
    this.#guards = guards;
    this.#segments = parseRoute(file);
    this.#settings = settings;
  }

  get files(): string[] {
    return this.#guards.map(([file]) => file);
  }

  async admit({ request, identity, jar }: Visitor, params: Params, pageUrl: string): Promise<void> {
    const settings = this.#settings;
    const { basePath, limits, logger } = settings;
    const url = new URL(urlOf(request));
    url.pathname = basePath + pathOf(this.#segments, params);
    url.search = /\?[^#]*/.exec(pageUrl)?.[0] ?? "";
    const address = addressOf(request, settings);
    const ctx = {
      ...accessTo(jar, settings),
      identity,
      address,
      params,
      url,
      request: toWebRequest(request),
      basePath,
    };
    for (const [file, { check }] of this.#guards) {
      const source = `The guard ${file}`;
      const { changes } = jar;
      let refusal: Refusal | undefined;
      try {
        const checking = Promise.resolve(orThrownOutcome(() => check(ctx)));
        const verdict = await withTimeout(checking, limits.handlerTimeoutMs, source);
        if (verdict instanceof NotFound) refusal = new Missing(undefined);
        else if (isResponse(verdict)) refusal = new TurnedAway(toRefusal(verdict, request));
        else if (verdict instanceof Instruction)
          refusal = new TurnedAway(verdict.toReply(occasionOf(request, settings, pageUrl)));
        // Neither `false` nor `true` is guessed at, since a wrong guess would let the request in.
        else if (verdict !== undefined) {
          throw new BadResult(
            `${source} returned ${describe(verdict)}. Return nothing, redirect(), notFound() or a Response.`,
          );
        }
      } catch (error) {
        jar.changes = changes;
        logger.error({ err: error }, `${source} failed, so the request was refused.`);
        throw new HandlerFailure(source, error);
      }
      if (refusal) throw refusal;
    }
  }

  allows(visitor: Visitor, params: Params, url: string): Promise<boolean> {
    return this.admit(visitor, params, url).then(
      () => true,
      (error) => {
        if (!(error instanceof Refusal)) throw error;
        const body = error instanceof TurnedAway && error.reply?.body;
        if (body instanceof ReadableStream) body.cancel().catch(() => {});
        return false;
      },
    );
  }
}
