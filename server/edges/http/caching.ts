// What may be cached, and by whom. Every reply passes `withCaching` on its way out.
import type { HttpRequest, Reply } from "../transport/transport.ts";

const policy = (value: string) => ({ "cache-control": value }) as const;

/** The kinds of reply that only their source can tell apart. Any other needs no header of its own. */
export const CACHING = {
  /** The same for everyone, under a URL that changes when the content does. */
  immutable: policy("public, max-age=31536000, immutable"),
  /** The client's script under any other URL. */
  script: policy("public, no-cache"),
  /** A file of `publicDir`, which is the same for everyone and is checked by its ETag. */
  file: policy("no-cache"),
  /** True only at this moment, or wrong as an answer to Back. */
  never: policy("no-store"),
  /** A proxy that compressed it would hold its messages back. */
  stream: policy("no-store, no-transform"),
};

const PRIVATE = "private, no-cache";
/** A shared cache heeds these ahead of Cache-Control. */
const FOR_SHARED_CACHES = /^(.+-cache-control|surrogate-control|x-accel-expires)$/;

interface PageTraits {
  readonly isLive: boolean;
  readonly hasActions: boolean;
  /** It was made for a session or an identity, or is behind a guard. */
  readonly isPersonal: boolean;
}

/**
 * A copy of a page from the cache has the id of an instance that is not its own, and may be for someone who has signed
 * out. A live page finds out both, so it may be kept, which the back-forward cache needs. Any other page cannot.
 */
export function cachingOfPage({ isLive, hasActions, isPersonal }: PageTraits): Reply["headers"] {
  return !isLive && (hasActions || isPersonal) ? CACHING.never : {};
}

/** A reply is private unless it says otherwise, and always if it sets a cookie. */
export function withCaching({ status, headers }: Reply, request: HttpRequest): Reply["headers"] {
  const given = headers["cache-control"];
  const setsCookies = !!headers["set-cookie"]?.length;
  const own = setsCookies ? without(headers, FOR_SHARED_CACHES) : headers;
  if (given === undefined) return status >= 400 ? { ...own, ...CACHING.never } : asPrivate(own, PRIVATE);

  const directives = `${given}`.toLowerCase().split(/\s*,\s*/);
  const says = (name: RegExp) => directives.some((directive) => name.test(directive));
  if (says(/^no-store$/)) return own;
  if (says(/^private$/)) return asPrivate(own, `${given}`);
  if (setsCookies) return asPrivate(own, says(/^no-transform$/) ? `${PRIVATE}, no-transform` : PRIVATE);
  if (says(/^(public$|s-maxage=|no-cache$)/)) return own;
  // A lifetime alone does not say for whom, so it is shared only when nobody in particular has asked.
  const isAnonymous = !request.headers.cookie && !request.headers.authorization;
  return says(/^max-age=/) && isAnonymous ? own : asPrivate(own, `private, ${given}`);
}

/** On Back a browser shows its copy without asking, unless the cookies that it varies by have changed. */
function asPrivate(headers: Reply["headers"], value: string): Reply["headers"] {
  const vary = `${headers.vary ?? ""}`;
  // An app that gives a lifetime wants its copy used, whatever cookies come and go.
  const staysAsItIs = /max-age=[1-9]/i.test(value) || /(^|,)\s*(cookie|\*)\s*(,|$)/i.test(vary);
  return { ...headers, ...policy(value), ...(!staysAsItIs && { vary: vary ? `${vary}, Cookie` : "Cookie" }) };
}

/** For a reply that takes the place of one whose headers it keeps. */
export const withoutCaching = (headers: Reply["headers"]) =>
  without(without(headers, FOR_SHARED_CACHES), /^cache-control$/);

const without = (headers: Reply["headers"], names: RegExp): Reply["headers"] =>
  Object.fromEntries(Object.entries(headers).filter(([name]) => !names.test(name)));
