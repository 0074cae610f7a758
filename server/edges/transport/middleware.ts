// Requests that have been through the middleware of Express, Fastify or the like.
import type { IncomingMessage, ServerResponse } from "node:http";
import { addedUp } from "./host-headers.ts";
import { NodeRequest, writeReply } from "./node-http.ts";
import { parsedBody } from "./parsed-body.ts";
import { copyRequest, type Host, type HttpRequest } from "./transport.ts";

/** Under `use("/prefix", ...)`, Express cuts the prefix off `url`. */
export type HostedMessage = IncomingMessage & { originalUrl?: string; baseUrl?: string };

function readRequest(incoming: HostedMessage, response: ServerResponse): HttpRequest {
  const request = new NodeRequest(incoming, response, incoming.originalUrl);
  const parsed = parsedBody(incoming, request.headers);
  return parsed ? copyRequest(request, parsed) : request;
}

/** Resolves to whether it has answered. With `isLast` it always does. */
export async function answerMessage(
  host: Host,
  incoming: HostedMessage,
  response: ServerResponse,
  isLast: boolean,
): Promise<boolean> {
  const request = readRequest(incoming, response);
  const reply = (await host.answer(request)) ?? (isLast && (await host.notFound(request)));
  if (!reply) return false;
  writeReply(response, { ...reply, headers: addedUp(reply.headers, (name) => response.getHeader(name)) });
  return true;
}
