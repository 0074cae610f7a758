// POST /_wb/poll: a socket made of requests.
//
// It is admitted once, as an upgrade is, and from then on its secret id stands for the connection. It stays in the process
// that opened it, and other processes pass its requests there, so the page instance has no reason to move.

import { SOCKET_PATH } from "../../../packages/protocol/frames.ts";
import { CLOSED, LINK_REQUESTS, MAX_BATCH, OPEN } from "../../../packages/protocol/polling.ts";
import type { Service } from "../../core/runtime/feature.ts";
import { Refusal } from "../../platform/errors.ts";
import { newId } from "../../platform/id.ts";
import type { Cancel } from "../../platform/timer.ts";
import { readQuery } from "../../values/query.ts";
import type { ServerRuntime } from "../backend/server-runtime.ts";
import { CACHING } from "../http/caching.ts";
import { errorReply } from "../http/error-reply.ts";
import { readBody } from "../http/input.ts";
import { header } from "../http/replies.ts";
import { decodeText } from "../http/text.ts";
import { copyRequest, type Host, type HttpRequest, type Reply } from "../transport/transport.ts";
import { PolledSocket } from "./polled-socket.ts";

/** How long the last frames of a closed socket wait to be fetched. */
const LINGER_MS = 10_000;
const LINK = /^([\w-]{22})(?:\.([\w-]{22}))?$/;
const HEADERS = { "content-type": "text/plain; charset=utf-8", ...CACHING.stream };
const MALFORMED = new Refusal(
  "bad_request",
  'A poll takes "do" and "from" in its query, and a link\'s id in its body.',
);

const reply = (body: string, more?: Reply["headers"]): Reply => ({
  status: 200,
  headers: { ...HEADERS, ...more },
  body,
});

export class Polling implements Service {
  readonly #runtime: ServerRuntime;
  readonly #sockets = new Map<string, PolledSocket>();
  readonly #lingering = new Set<Cancel>();

  constructor(runtime: ServerRuntime) {
    this.#runtime = runtime;
  }

  /** The request has passed the check of its site. */
  async answer(request: HttpRequest, query: string, host: Pick<Host, "upgrade" | "maxFrameBytes">): Promise<Reply> {
    const given = await this.#answer(request, query, host).catch((error) =>
      errorReply(request, error instanceof Refusal ? error : new Refusal("unavailable", "The request broke off.")),
    );
    const origin = header(request, "origin") ?? "";
    if (!this.#runtime.settings.allowedOrigins.includes(origin)) return given;
    // Such a page may open a socket, which needs no CORS.
    const allowed = { "access-control-allow-origin": origin, "access-control-allow-credentials": "true" };
    return { ...given, headers: { ...given.headers, ...allowed } };
  }

  /** Open links, and closed ones whose last frames may still be fetched. */
  get count(): number {
    return this.#sockets.size;
  }

  stop(): void {
    for (const cancel of this.#lingering) cancel();
    this.#lingering.clear();
    this.#sockets.clear();
  }

  async #answer(request: HttpRequest, query: string, host: Pick<Host, "upgrade" | "maxFrameBytes">): Promise<Reply> {
    const { backend, settings, stopping } = this.#runtime;
    const { do: asked, from: count = "0" } = readQuery(query);
    if (asked === "probe") return reply(stopping ? CLOSED : OPEN);
    if (asked === "open") return this.#open(request, query, host);
    if (!LINK_REQUESTS.some((known) => known === asked) || !/^\d{1,15}$/.test(`${count}`)) throw MALFORMED;
    const maxMessageBytes = Math.max(host.maxFrameBytes, 4 * MAX_BATCH);
    const body = await readBody(request, { ...settings.limits, maxMessageBytes });
    // The id is in the body because logs keep URLs, and a header of our own would cost other origins a preflight.
    const lines = decodeText(body, undefined, "The body").split("\n");
    const [, id, process] = LINK.exec(lines.shift() ?? "") ?? [];
    if (!id) throw MALFORMED;
    const socket = this.#sockets.get(id);
    if (!socket) return (process && backend.reach?.(process)?.answer(request, body)) || reply(CLOSED);

    if (asked === "wait" || asked === "take") {
      return reply(await socket.take(Number(count), asked === "wait" ? request.signal : undefined));
    }
    socket.receive(Number(count), lines);
    if (asked === "close") socket.terminate();
    // Even if it has closed, since the frames that say why are for the next "wait" to bring.
    return reply(OPEN);
  }

  async #open(request: HttpRequest, query: string, host: Pick<Host, "upgrade">): Promise<Reply> {
    const { backend, clock, settings } = this.#runtime;
    // An `authenticate` that tells sockets by their method or path must treat this as one.
    const url = `${settings.basePath}${SOCKET_PATH}?${query}`;
    const verdict = await host.upgrade(copyRequest(request, { method: "GET", url }));
    if (typeof verdict !== "function") return verdict;
    if (request.signal.aborted) return reply(CLOSED);
    const id = newId();
    const socket = new PolledSocket(clock, (hasLastFrames) => this.#forget(id, hasLastFrames));
    this.#sockets.set(id, socket);
    socket.listener = verdict(socket);
    const process = backend.processId?.();
    return reply(
      `${OPEN}\n${id}${process ? `.${process}` : ""}`,
      verdict.cookies && { "set-cookie": [...verdict.cookies] },
    );
  }

  #forget(id: string, hasLastFrames: boolean): void {
    if (!hasLastFrames) this.#sockets.delete(id);
    // While it stops, a timer might outlive `stop`, which forgets them all.
    else if (!this.#runtime.stopping) {
      const cancel = this.#runtime.clock.after(LINGER_MS, () => {
        this.#sockets.delete(id);
        this.#lingering.delete(cancel);
      });
      this.#lingering.add(cancel);
    }
  }
}
