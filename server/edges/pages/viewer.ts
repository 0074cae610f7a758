// Whom a page was made for, so that a copy which Back has brought can ask whether it may still be shown.
import { SAME_VIEWER, SESSION_CHANGED, VIEWER_HEADER } from "../../../packages/protocol/frames.ts";
import type { Json } from "../../../packages/protocol/json.ts";
import { type Identity, ownerMark } from "../../values/identity.ts";
import type { ServerSettings } from "../backend/server-runtime.ts";
import { CACHING } from "../http/caching.ts";
import { header } from "../http/replies.ts";
import type { Visitor } from "../http/visitor.ts";
import type { Reply } from "../transport/transport.ts";

/** A mark of the person, a dot, and a mark of their session's data. Undefined for a page that anyone may see. */
export function viewerMark({ identity, jar }: Visitor, isGuarded: boolean, settings: ServerSettings) {
  const { session } = jar.held;
  const hasSession = Object.keys(session).length > 0;
  if (identity === undefined && !hasSession && !isGuarded) return undefined;
  const person = [(settings.personOf(identity) ?? null) as Json, hasSession && jar.begunAt];
  return `${ownerMark(person as Identity)}.${hasSession ? settings.sealer?.markOf(session) : ""}`;
}

/** For a request that the guards have admitted. Undefined unless it is such a question, which runs no `mount`. */
export function answerViewer(visitor: Visitor, isGuarded: boolean, settings: ServerSettings): Reply | undefined {
  const asked = visitor.request.method === "HEAD" && header(visitor.request, VIEWER_HEADER);
  if (!asked) return undefined;
  const mark = viewerMark(visitor, isGuarded, settings);
  const isSamePerson = mark?.split(".")[0] === asked.split(".")[0];
  return { status: mark === asked ? SAME_VIEWER : isSamePerson ? SESSION_CHANGED : 409, headers: CACHING.never };
}
