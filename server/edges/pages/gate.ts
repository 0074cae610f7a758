// Who may come in: the check of the calling site, then `authenticate`.

import { accessTo } from "../../features/cookies/access.ts";
import { type CookieChange, withChanges } from "../../features/cookies/held.ts";
import { Jar } from "../../features/cookies/jar.ts";
import { quote, Refusal } from "../../platform/errors.ts";
import { isResponse } from "../../platform/is-response.ts";
import { withTimeout } from "../../platform/timer.ts";
import type { Identity } from "../../values/identity.ts";
import { orThrownOutcome } from "../../values/outcome.ts";
import { seal } from "../../values/seal.ts";
import type { ServerSettings } from "../backend/server-runtime.ts";
import { withHeaders, withoutBodyHeaders } from "../http/app-headers.ts";
import { CACHING } from "../http/caching.ts";
import { addressOf } from "../http/client-address.ts";
import { isCrossSite } from "../http/cross-site.ts";
import { header, isHtmx, isRedirect, VARY_BY_HTMX } from "../http/replies.ts";
import type { Visitor } from "../http/visitor.ts";
import { fromWebResponse, toWebRequest, urlOf } from "../http/web-request.ts";
import { copyRequest, type HttpRequest, type Reply } from "../transport/transport.ts";
import { Instruction, occasionOf } from "./results.ts";

/** `token && findUser(token)` gives "" for an empty token. 0 is left out, since it may be an id. */
const NOBODY: readonly unknown[] = [undefined, null, false, ""];

/** `authenticate` or a guard said no, and gave the reply that says so. */
export class TurnedAway extends Refusal {
  readonly reply: Reply | undefined;
  /** It threw or hung, so the same request may pass later. */
  readonly mayBeTransient: boolean;

  constructor(reply?: Reply, mayBeTransient = false) {
    super("unauthorized", "Sign in first.");
    this.reply = reply;
    this.mayBeTransient = mayBeTransient;
  }
}

export function checkSite(request: HttpRequest, { allowedOrigins }: ServerSettings): void {
  if (!isCrossSite(request, allowedOrigins)) return;
  const origin = header(request, "origin");
  const site = origin === undefined ? "another site" : quote(origin);
  throw new Refusal("cross_site", `Requests from ${site} are refused. If it is yours, add it to "allowedOrigins".`);
}

/** htmx never sees a redirect: the browser follows it, and the sign-in page would be swapped in as a fragment. */
export function toRefusal(response: Response, request: HttpRequest): Reply {
  const reply = fromWebResponse(response);
  const location = response.headers.get("location");
  if (!isRedirect(reply) || location === null) return reply;
  const own = new URL(urlOf(request));
  const target = URL.canParse(location, own.href) ? new URL(location, own) : undefined;
  // A script URL is harmless in Location, but htmx would run it.
  if (!isHtmx(request) || !target || !/^https?:$/.test(target.protocol)) {
    return withHeaders(reply, new Headers(VARY_BY_HTMX));
  }
  response.body?.cancel().catch(() => {});
  const kept = withoutBodyHeaders(response.headers);
  for (const name of ["location", "cache-control"]) kept?.delete(name);
  // htmx would resolve "sign-in" against the page, not the request. And behind a proxy the request's origin may be untrue.
  const isWhole = URL.canParse(location) || /^[/\\]/.test(location);
  const url = isWhole ? location : target.href.slice(target.origin.length).replace(/^\/+/, "/");
  return withHeaders({ status: 200, headers: { "hx-redirect": url, ...CACHING.never } }, kept);
}

export async function identify(request: HttpRequest, jar: Jar, settings: ServerSettings): Promise<Identity> {
  const { authenticate, limits, logger } = settings;
  if (!authenticate) return undefined;
  const { changes } = jar;
  let refusal: TurnedAway;
  try {
    const browser = { ...accessTo(jar, settings), address: addressOf(request, settings) };
    const pending = Promise.resolve(orThrownOutcome(() => authenticate(toWebRequest(request), browser)));
    const verdict = await withTimeout(pending, limits.handlerTimeoutMs, "authenticate");
    if (isResponse(verdict)) refusal = new TurnedAway(toRefusal(verdict, request));
    else if (verdict instanceof Instruction) {
      refusal = new TurnedAway(verdict.toReply(occasionOf(request, settings)));
    } else if (NOBODY.includes(verdict)) refusal = new TurnedAway();
    else return seal(verdict, "The identity");
  } catch (error) {
    jar.changes = changes;
    logger.error({ err: error }, "authenticate failed, so the request was refused.");
    refusal = new TurnedAway(undefined, true);
  }
  throw refusal;
}

/** Who the browser will be once it has these cookies. If `authenticate` would refuse that one, it stays who it was. */
export function identifyAfter({ request, jar, identity }: Visitor, changes: CookieChange[], settings: ServerSettings) {
  const held = withChanges(jar.held, changes);
  const next = copyRequest(request, { headers: { ...request.headers, cookie: held.header } });
  return identify(next, new Jar(held), settings).catch(() => identity);
}
