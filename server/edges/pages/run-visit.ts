import type { Instance } from "../../core/instance/instance.ts";
import type { Keeper } from "../../core/instance/storage.ts";
import { currentOrigin } from "../../core/instance/trace-turn.ts";
import { BrowserCookies } from "../../features/cookies/browser-cookies.ts";
import { type CookieChange, withChanges } from "../../features/cookies/held.ts";
import { lendJar } from "../../features/cookies/turn-changes.ts";
import { Refusal } from "../../platform/errors.ts";
import { andThen, type MaybePromise } from "../../platform/maybe-promise.ts";
import { withDeadline } from "../../platform/timer.ts";
import type { Change } from "../../values/advance.ts";
import { PATIENCE_MS } from "../backend/backend.ts";
import type { ServerRuntime } from "../backend/server-runtime.ts";
import { checkHeaders, withHeaders, withoutBodyHeaders } from "../http/app-headers.ts";
import { addressOf } from "../http/client-address.ts";
import type { Reply } from "../transport/transport.ts";
import { type Visit, VisitContext } from "./request-context.ts";

export interface Handled {
  readonly change?: Change;
  /** Called after the commit. Undefined stands for "not found". */
  reply(): MaybePromise<Reply> | undefined;
}

/** An error of app code that the instance has logged, with the name of what failed. */
export class HandlerFailure extends Error {
  readonly source: string;

  constructor(source: string, cause: unknown) {
    super(source, { cause });
    this.source = source;
  }
}

/** A handler returned `notFound()`. Its headers, such as a cookie, go with whatever reply says so. */
export class Missing extends Refusal {
  readonly headers: Headers | undefined;

  constructor(headers: Headers | undefined) {
    super("not_found", "There is no such thing.");
    this.headers = withoutBodyHeaders(headers);
  }
}

/** The cookies that a handler set by hand. */
export const setCookiesOf = (headers: Headers | undefined): CookieChange[] =>
  (headers?.getSetCookie() ?? []).map((line) => ["cookie", line, false]);

/** Runs a request's handler as one item of the instance's mailbox, which stays awake meanwhile. */
export function runVisit(
  { registry, settings }: ServerRuntime,
  instance: Instance,
  visit: Visit,
  source: string,
  handle: (context: VisitContext) => MaybePromise<Handled>,
): Promise<Reply | Missing> {
  return new Promise((resolve, reject) => {
    const release = registry.hold(instance);
    // For the methods that this request triggers, where no socket has said it.
    instance.address ||= addressOf(visit.request, settings);
    let headers: Headers | undefined;
    let handled: Handled;
    const refusal = instance.page.request({
      source,
      isVisit: true,
      reportsFailure: true,
      origin: currentOrigin(),
      run(turn) {
        const context = new VisitContext(turn, visit, settings.basePath);
        turn.context = context;
        lendJar(turn, visit.jar);
        return andThen(handle(context), (result) => {
          handled = result;
          headers = VisitContext.headersOf(context);
          // Before the commit, so that a header that cannot be sent changes nothing.
          if (headers) checkHeaders(headers);
          return result.change;
        });
      },
      done(failure) {
        try {
          if (failure) throw new HandlerFailure(source, failure.error);
          BrowserCookies.learn(instance, withChanges(visit.jar.held, setCookiesOf(headers)));
          const reply = andThen(handled.reply(), (made) => (made ? withHeaders(made, headers) : new Missing(headers)));
          resolve(instance.keeper ? onceStored(instance.keeper, reply) : reply);
        } catch (error) {
          reject(error);
        }
        release();
      },
    });
    if (!refusal) return;
    release();
    reject(refusal);
  });
}

export async function onceStored(keeper: Keeper, reply: MaybePromise<Reply | Missing>): Promise<Reply | Missing> {
  const failure = () =>
    new Refusal("unavailable", "The change could not be stored in time, and may or may not be kept.");
  const stored = new Promise<void>((resolve, reject) =>
    keeper.whenStored((isStored) => (isStored ? resolve() : reject(failure()))),
  );
  await withDeadline(stored, PATIENCE_MS, failure).catch(async (error) => {
    const unsent = await reply;
    // A stream that nobody will read would run, and hold its instance awake, for good.
    if ("body" in unsent && unsent.body instanceof ReadableStream) unsent.body.cancel().catch(() => {});
    throw error;
  });
  return reply;
}
