import { SOCKET_PATH } from "../../packages/protocol/frames.ts";
import type { MaybePromise } from "../maybe-promise.ts";
import type { Behaviour } from "../methods/live.ts";
import type { Runtime } from "../runtime.ts";
import { Connection } from "../socket/connection.ts";
import type { Accept, Host, HttpRequest, Reply } from "../transport/transport.ts";
import { serveClientScript } from "./client-script.ts";
import type { PublicDir } from "./public-dir.ts";
import { textReply } from "./replies.ts";
import { readTarget } from "./target.ts";

/** A frame this many times the limit is still read, so that its call can be refused by id. */
const OVERSIZE_FACTOR = 4;
const MIN_FRAME_BYTES = 1024 * 1024;

/** Decides what answers each request and each upgrade. */
export class AppHost implements Host {
  readonly maxFrameBytes: number;
  readonly #runtime: Runtime;
  readonly #behaviour: Behaviour;
  readonly #publicDir: PublicDir | undefined;

  constructor(runtime: Runtime, behaviour: Behaviour, publicDir: PublicDir | undefined) {
    this.maxFrameBytes = Math.max(runtime.settings.limits.maxMessageBytes * OVERSIZE_FACTOR, MIN_FRAME_BYTES);
    this.#runtime = runtime;
    this.#behaviour = behaviour;
    this.#publicDir = publicDir;
  }

  answer(request: HttpRequest): MaybePromise<Reply | undefined> {
    const target = readTarget(request.url, this.#runtime.settings.basePath);
    if (!target?.segments || (request.method !== "GET" && request.method !== "HEAD")) return undefined;
    const [first, ...rest] = target.segments;
    if (first !== "_wb") return this.#publicDir?.serve(request, target.segments, target);
    if (this.ownsUpgrade(request.url)) return textReply(426, "This URL takes a WebSocket.", { upgrade: "websocket" });
    return serveClientScript(request, rest.join("/"), target.query);
  }

  notFound(request: HttpRequest): Reply {
    const target = readTarget(request.url, this.#runtime.settings.basePath);
    if (target && !target.segments) return textReply(400, "The path has a malformed percent escape.");
    return textReply(404, "Not found");
  }

  ownsUpgrade(url: string): boolean {
    return url.split("?")[0] === this.#runtime.settings.basePath + SOCKET_PATH;
  }

  upgrade(_request: HttpRequest): Accept {
    return (socket) => new Connection(socket, this.#runtime, this.#behaviour, undefined);
  }
}
