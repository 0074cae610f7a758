// /_wb/cookies: a POST gives a browser the cookies that a method has set, and a DELETE confirms that it has them.

import { PAGE_HEADER, TICKET_HEADER } from "../../../packages/protocol/frames.ts";
import type { Instance } from "../../core/instance/instance.ts";
import { BrowserCookies, type Ticket } from "../../features/cookies/browser-cookies.ts";
import { markOfReplaced } from "../../features/cookies/held.ts";
import { Refusal } from "../../platform/errors.ts";
import { ANYONE } from "../../values/identity.ts";
import { findInstance, type ServerRuntime } from "../backend/server-runtime.ts";
import { CACHING } from "../http/caching.ts";
import { header } from "../http/replies.ts";
import type { Visitor } from "../http/visitor.ts";
import type { Reply } from "../transport/transport.ts";
import { identify, TurnedAway } from "./gate.ts";
import { onceStored } from "./run-visit.ts";

const GONE = new Refusal("page_gone", "These cookies have been fetched already, or belong to another page or user.");
const TICKET = /^([\w-]{22}) (\S{8,64})$/;

/** `authenticate` has not run, since by the time of a confirmation the cookies have changed who is asking. */
export async function handCookies(runtime: ServerRuntime, visitor: Visitor): Promise<Reply> {
  const { request, jar } = visitor;
  // In a header, which logs leave out and no other site can send.
  const [, id, claim = ""] = TICKET.exec(header(request, TICKET_HEADER) ?? "") ?? [];
  const instance = id && (await findInstance(runtime, header(request, PAGE_HEADER) ?? "", ANYONE, "request"));
  if (!instance) throw GONE;
  if ("answer" in instance) return instance.answer(request, new Uint8Array());
  const browser = instance.page.findPart(BrowserCookies);
  const ticket = browser?.tickets?.get(id);
  if (!browser || !ticket) throw GONE;
  const reply = { status: 204, headers: CACHING.never };
  if (request.method === "DELETE") {
    browser.confirm(id, claim);
    return reply;
  }
  const changes = (await isOwner(runtime, visitor, instance, ticket)) && browser.redeem(id, claim);
  if (!changes) throw GONE;
  // Else a crash would let another request have them too.
  if (instance.keeper) await onceStored(instance.keeper, reply);
  // They go on top of what this request brought, so what other tabs have put into the session stays.
  jar.add(...changes);
  BrowserCookies.learn(instance, jar.held);
  return reply;
}

async function isOwner(runtime: ServerRuntime, { request, jar }: Visitor, instance: Instance, ticket: Ticket) {
  // A method that signs out has revoked the cookie that it replaces, so `authenticate` no longer knows its holder.
  if (ticket.replaces && ticket.replaces === markOfReplaced(jar.held, ticket.changes)) return true;
  try {
    return runtime.isSamePerson(instance.identity, await identify(request, jar, runtime.settings));
  } catch (error) {
    if (error instanceof TurnedAway && !error.mayBeTransient) return false;
    throw new Refusal("unavailable", "authenticate failed. Try again.");
  }
}
