// What is done for every request, whatever answers it: the health check, caching, security headers and compression.

import type { ServerRuntime } from "../edges/backend/server-runtime.ts";
import { reportDroppedCookies } from "../edges/http/app-headers.ts";
import { CACHING, withCaching } from "../edges/http/caching.ts";
import { compressed } from "../edges/http/compress.ts";
import { isRead, textReply } from "../edges/http/replies.ts";
import type { Accept, Host, HttpRequest, Reply } from "../edges/transport/transport.ts";
import type { MaybePromise } from "../platform/maybe-promise.ts";

export class FinishedHost implements Host {
  readonly maxFrameBytes: number;
  /** It still serves, but tells load balancers to send no more. */
  isDraining = false;
  readonly #inner: Host;
  readonly #runtime: ServerRuntime;
  readonly #healthUrl: string | undefined;
  #hasStarted = false;

  constructor(inner: Host, runtime: ServerRuntime, started: Promise<unknown>) {
    const { basePath, healthPath } = runtime.settings;
    this.maxFrameBytes = inner.maxFrameBytes;
    this.#inner = inner;
    this.#runtime = runtime;
    this.#healthUrl = healthPath && basePath + healthPath;
    started.then(
      () => {
        this.#hasStarted = true;
      },
      () => {},
    );
  }

  async answer(request: HttpRequest): Promise<Reply | undefined> {
    const isProbe = this.#healthUrl && isRead(request) && request.url.split("?")[0] === this.#healthUrl;
    const reply = isProbe ? this.#health() : await this.#inner.answer(request);
    return reply && this.#finish(reply, request);
  }

  async notFound(request: HttpRequest): Promise<Reply> {
    return this.#finish(await this.#inner.notFound(request), request);
  }

  ownsUpgrade(url: string): boolean {
    return this.#inner.ownsUpgrade(url);
  }

  async upgrade(request: HttpRequest): Promise<Reply | Accept> {
    const verdict = await this.#inner.upgrade(request);
    return typeof verdict === "function" ? verdict : this.#finish(verdict, request);
  }

  #health(): Reply {
    const { stopping, backend } = this.#runtime;
    const problem =
      (!this.#hasStarted && "starting") ||
      ((stopping || this.isDraining) && "stopping") ||
      (backend.isReachable?.() === false && "backend unavailable");
    return textReply(problem ? 503 : 200, problem || "ok", CACHING.never);
  }

  #finish(given: Reply, request: HttpRequest): MaybePromise<Reply> {
    const { security, compress, logger } = this.#runtime.settings;
    reportDroppedCookies(given, logger);
    const headers = {
      "x-content-type-options": "nosniff",
      ...security?.for(request, given),
      ...withCaching(given, request),
    };
    const reply = { status: given.status, headers, body: given.body };
    return compress ? compressed(reply, request) : reply;
  }
}
