// POST /_wb/cookies: gives a browser the cookies that a method has set.
import { PAGE_HEADER, TICKET_HEADER } from "../../../packages/protocol/frames.ts";
import { BrowserCookies } from "../../features/cookies/browser-cookies.ts";
import { Refusal } from "../../platform/errors.ts";
import { findInstance, type ServerRuntime } from "../backend/server-runtime.ts";
import { header } from "../http/replies.ts";
import type { Visitor } from "../http/visitor.ts";
import type { Reply } from "../transport/transport.ts";
import { onceStored } from "./run-visit.ts";

const GONE = new Refusal("page_gone", "These cookies have been fetched already, or belong to another page or user.");
const TICKET = /^([\w-]{22}) (\S{8,64})$/;

export async function handCookies(runtime: ServerRuntime, { request, identity, jar }: Visitor): Promise<Reply> {
  // In a header, which logs leave out and no other site can send.
  const [, id, claim] = TICKET.exec(header(request, TICKET_HEADER) ?? "") ?? [];
  const instance = id && (await findInstance(runtime, header(request, PAGE_HEADER) ?? "", identity, "request"));
  if (!instance) throw GONE;
  if ("answer" in instance) return instance.answer(request, new Uint8Array());
  const changes = instance.page.findPart(BrowserCookies)?.redeem(id, claim as string);
  if (!changes) throw GONE;
  const reply = { status: 204, headers: { "cache-control": "no-store" } };
  // Else a crash would let another request have them too.
  if (instance.keeper) await onceStored(instance.keeper, reply);
  // They go on top of what this request brought, so what other tabs have put into the session stays.
  jar.add(...changes);
  BrowserCookies.learn(instance, jar.held);
  return reply;
}
