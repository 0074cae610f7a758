// The app as a guest of another framework, which hands it requests one by one.
import type { IncomingMessage, ServerResponse } from "node:http";
import { fromRequest, toResponse } from "../edges/transport/fetch.ts";
import { answerMessage, type HostedMessage } from "../edges/transport/middleware.ts";
import type { Host } from "../edges/transport/transport.ts";
import { describe, quote } from "../platform/errors.ts";
import type { Logger } from "../platform/log.ts";
import { checkOptions, FUNCTION, type Rule, STRING } from "../values/check-options.ts";

export interface FetchOptions {
  /** The IP address at the other end of the connection, which a Request does not carry. */
  address?: string;
  /** What the host's middleware has set so far. The response gets these too. */
  headers?: Headers;
  /** Answers a request that is not the app's. Without it, that gets the app's 404. */
  next?(): Response | Promise<Response>;
}

export interface Guest {
  /**
   * Answers a standard Request. The first one starts the app.
   *
   * @example
   * const response = await app.fetch(new Request("http://localhost/about"));
   */
  readonly fetch: (request: Request, options?: FetchOptions) => Promise<Response>;
  /**
   * Answers what is the app's, and calls `next` for the rest. The first request starts the app.
   *
   * @example
   * const server = express().use(express.json(), app.middleware).listen(3000);
   * app.attach(server, { socketsOnly: true });
   */
  readonly middleware: (request: IncomingMessage, response: ServerResponse, next?: (error?: Error) => void) => void;
}

const HEADERS: Rule = ["a Headers object", (value) => value instanceof Headers];

/** `use` starts the app if nothing has, and rejects if that failed. */
export function asGuest(use: () => Promise<Host>, { basePath, logger }: { basePath: string; logger: Logger }): Guest {
  let hasWarned = false;

  function checkPrefix({ baseUrl }: HostedMessage): void {
    if (hasWarned || !baseUrl || `${basePath}/`.toLowerCase().startsWith(`${baseUrl}/`.toLowerCase())) return;
    hasWarned = true;
    logger.warn({}, `app.middleware is mounted at ${quote(baseUrl)}, so the app needs that as its basePath.`);
  }

  return {
    async fetch(given, options = {}) {
      if (typeof given?.headers?.get !== "function") {
        throw new TypeError(`app.fetch takes a Request, but got ${describe(given)}. In Hono, pass c.req.raw.`);
      }
      checkOptions("app.fetch", options, { address: STRING, headers: HEADERS, next: FUNCTION });
      const host = await use();
      const request = fromRequest(given, options.address);
      const reply = await host.answer(request);
      if (!reply && options.next) return options.next();
      return toResponse(reply ?? (await host.notFound(request)), request.method, options.headers);
    },

    middleware(incoming, response, next) {
      if (typeof response?.writeHead !== "function") {
        throw new TypeError("app.middleware takes Node's request and response. In Fastify, pass the raw ones.");
      }
      const passOn = () => {
        checkPrefix(incoming);
        next?.();
      };
      const fail = (err: Error) => {
        if (next) return next(err);
        logger.error({ err }, "The app could not answer a request.");
        if (response.headersSent) response.destroy();
        else response.writeHead(500).end();
      };
      use()
        .then((host) => answerMessage(host, incoming, response, !next))
        .then((isAnswered) => isAnswered || passOn(), fail);
    },
  };
}
