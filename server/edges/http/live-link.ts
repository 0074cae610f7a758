// Answers to the fetch of a live link, where the usual answer would make it differ from a full load.

import { LINK_HEADER, LOCATION_HEADER } from "../../../packages/protocol/frames.ts";
import type { HttpRequest, Reply } from "../transport/transport.ts";
import { CACHING, withoutCaching } from "./caching.ts";
import { isRedirect } from "./replies.ts";

const UNCACHED = { ...CACHING.never, vary: LINK_HEADER };

export const isLiveLink = (request: HttpRequest) => request.method === "GET" && !!request.headers[LINK_HEADER];

/** Has the tab load the URL in full. Given before a handler runs, so that the handler runs once. */
export const NOT_A_PAGE: Reply = { status: 204, headers: UNCACHED };

/** `fetch` hides a redirect's fragment, and fails on one to another origin, so the client follows each itself. */
export function exposeRedirect(request: HttpRequest, reply: Reply): Reply {
  const { location } = reply.headers;
  if (!location || !isRedirect(reply) || !isLiveLink(request)) return reply;
  if (reply.body instanceof ReadableStream) reply.body.cancel().catch(() => {});
  const kept = Object.entries(withoutCaching(reply.headers)).filter(([name]) => !/^(location|content-.*)$/.test(name));
  return { status: 204, headers: { ...Object.fromEntries(kept), ...UNCACHED, [LOCATION_HEADER]: location } };
}
