// Who is behind a request or a socket.

import { LOCATION_HEADER } from "../../../packages/protocol/frames.ts";
import type { Params } from "../../core/methods/context.ts";
import type { Settings } from "../../core/settings.ts";
import type { Held } from "../../features/cookies/held.ts";
import type { Jar } from "../../features/cookies/jar.ts";
import type { Identity } from "../../values/identity.ts";
import type { HttpRequest, Reply } from "../transport/transport.ts";
import { withHeaders } from "./app-headers.ts";
import { header } from "./replies.ts";
import { isSecure } from "./web-request.ts";

export interface Visitor {
  readonly request: HttpRequest;
  readonly identity: Identity;
  readonly jar: Jar;
}

/** What is kept of the request that opened a socket. It is JSON, so that it can follow the socket to another process. */
export type CallerDetails = {
  readonly headers: Readonly<Record<string, string | string[]>>;
  readonly held: Held;
  readonly peer?: string;
  readonly isEncrypted?: boolean;
  /** Its client is of another release. */
  readonly isOutdated?: boolean;
};

/** The guards of a page or an API route. `url` is that of the page, and only its query counts. */
export interface Guarded {
  /** From the root of their folder, outermost first. */
  readonly files: readonly string[];
  /** Throws what turns the request away. */
  admit(visitor: Visitor, params: Params, url: string): Promise<void>;
  /** For a socket or an upload, which can follow no redirect. It throws only if a guard did. */
  allows(visitor: Visitor, params: Params, url: string): Promise<boolean>;
}

declare module "../../core/methods/live.ts" {
  interface Behaviour {
    readonly guards?: Guarded;
  }
}

const SHOWS_TEXT = [undefined, "document", "iframe", "frame", "empty"];

/** Adds the changes in the jar to a reply. */
export async function withCookies(
  reply: Reply,
  { request, jar }: Omit<Visitor, "identity">,
  settings: Settings,
): Promise<Reply> {
  const leadsElsewhere = ["location", "hx-redirect", "hx-refresh", LOCATION_HEADER].some((name) => reply.headers[name]);
  if (leadsElsewhere || request.method === "HEAD" || !SHOWS_TEXT.includes(header(request, "sec-fetch-dest")))
    jar.keepFlash();
  const lines = await jar.toLines(settings, isSecure(request));
  if (lines.length === 0) return reply;
  const headers = new Headers(lines.map((line) => ["set-cookie", line]));
  return withHeaders(reply, headers);
}
