// POST /_wb/poll: a socket made of requests.
//
// It is admitted once, as an upgrade is, and from then on its secret id stands for the connection. It stays in the process
// that opened it, and other processes pass its requests there, so the page instance has no reason to move.
import { CLOSED, MAX_BATCH, OPEN } from "../../../packages/protocol/polling.ts";
import type { Service } from "../../core/instance/feature.ts";
import { Refusal } from "../../platform/errors.ts";
import { newId } from "../../platform/id.ts";
import type { Cancel } from "../../platform/timer.ts";
import { readQuery } from "../../values/query.ts";
import type { Elsewhere } from "../backend/backend.ts";
import type { ServerRuntime } from "../backend/server-runtime.ts";
import { errorReply } from "../http/error-reply.ts";
import { readBody } from "../http/input.ts";
import { header } from "../http/replies.ts";
import { decodeText } from "../http/text.ts";
import type { Host, HttpRequest, Reply } from "../transport/transport.ts";
import { PolledSocket } from "./polled-socket.ts";

/** How long the last frames of a closed socket wait to be fetched. */
const LINGER_MS = 10_000;
const LINK = /^([\w-]{22})(?:\.([\w-]{22}))?$/;
const HEADERS = { "content-type": "text/plain; charset=utf-8", "cache-control": "no-store, no-transform" };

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

  stop(): void {
    for (const cancel of this.#lingering) cancel();
    this.#lingering.clear();
    this.#sockets.clear();
  }

  async #answer(request: HttpRequest, query: string, host: Pick<Host, "upgrade" | "maxFrameBytes">): Promise<Reply> {
    const { backend, settings, stopping } = this.#runtime;
    const { do: asked, link, from: count = "0" } = readQuery(query);
    if (asked === "probe") return reply(stopping ? CLOSED : OPEN);
    if (asked === "open") return this.#open(request, host);
    const [, id = "", process] = LINK.exec(`${link}`) ?? [];
    if (!id || !/^\d{1,15}$/.test(`${count}`) || !["send", "wait", "take", "close"].includes(`${asked}`)) {
      throw new Refusal("bad_request", 'A poll takes "do", "link" and "from", as the protocol describes.');
    }
    const limits = { ...settings.limits, maxMessageBytes: Math.max(host.maxFrameBytes, 4 * MAX_BATCH) };
    const socket = this.#sockets.get(id);
    const elsewhere = !socket && process && backend.reach?.(process);
    if (!socket && !elsewhere) return reply(CLOSED);
    const body = await readBody(request, limits);
    if (!socket) return (elsewhere as Elsewhere).answer(request, body);

    if (asked === "wait" || asked === "take") {
      return reply(await socket.take(Number(count), asked === "wait" ? request.signal : undefined));
    }
    if (asked === "close") socket.drop();
    else socket.receive(Number(count), decodeText(body, undefined, "The body").split("\n"));
    // Even if it has closed, since the frames that say why are for the next "wait" to bring.
    return reply(OPEN);
  }

  async #open(request: HttpRequest, host: Pick<Host, "upgrade">): Promise<Reply> {
    const { backend, clock } = this.#runtime;
    const verdict = await host.upgrade(request);
    if (typeof verdict !== "function") return verdict;
    const id = newId();
    const socket = new PolledSocket(clock, () => {
      const cancel = clock.after(LINGER_MS, () => {
        this.#sockets.delete(id);
        this.#lingering.delete(cancel);
      });
      this.#lingering.add(cancel);
    });
    this.#sockets.set(id, socket);
    socket.listener = verdict(socket);
    const process = backend.processId?.();
    return reply(
      `${OPEN}\n${id}${process ? `.${process}` : ""}`,
      verdict.cookies && { "set-cookie": [...verdict.cookies] },
    );
  }
}
