import { COOKIES_PATH, SOCKET_PATH } from "../../packages/protocol/frames.ts";
import { POLL_PATH } from "../../packages/protocol/polling.ts";
import type { Behaviour } from "../core/methods/live.ts";
import { AddressQuota } from "../core/runtime/address-quota.ts";
import type { ServerRuntime } from "../edges/backend/server-runtime.ts";
import { withCheckedBody } from "../edges/http/checked-body.ts";
import { addressOf } from "../edges/http/client-address.ts";
import { ClientScripts } from "../edges/http/client-script.ts";
import { errorReply } from "../edges/http/error-reply.ts";
import { exposeRedirect, isLiveLink, NOT_A_PAGE } from "../edges/http/live-link.ts";
import { isOtherClient } from "../edges/http/other-client.ts";
import type { PublicDir } from "../edges/http/public-dir.ts";
import { header, isRead, textReply } from "../edges/http/replies.ts";
import { readTarget } from "../edges/http/target.ts";
import { type CallerDetails, type Visitor, withCookies } from "../edges/http/visitor.ts";
import { isSecure } from "../edges/http/web-request.ts";
import { checkSite, identify, TurnedAway } from "../edges/pages/gate.ts";
import { handCookies } from "../edges/pages/hand-cookies.ts";
import type { Serve, Site } from "../edges/pages/site.ts";
import { Connection } from "../edges/socket/connection.ts";
import type { DevSockets } from "../edges/socket/dev-sockets.ts";
import { Polling } from "../edges/socket/polling.ts";
import { withinQuota } from "../edges/socket/socket-quota.ts";
import type { Accept, Host, HttpRequest, Reply, Socket } from "../edges/transport/transport.ts";
import { receiveUpload } from "../edges/uploads/receive.ts";
import { Jar } from "../features/cookies/jar.ts";
import { Refusal } from "../platform/errors.ts";
import { isPromise, type MaybePromise } from "../platform/maybe-promise.ts";
import type { Identity } from "../values/identity.ts";

/** A frame this many times the limit is still read, so that its call can be refused by id. */
const OVERSIZE_FACTOR = 4;
const UPLOAD_PATH = "/_wb/upload";
const DEV_PATH = "/_wb/dev";
const MIN_FRAME_BYTES = 1024 * 1024;

interface Serving {
  /** Its errors are JSON. */
  readonly isApi?: boolean;
  /** It skips `authenticate`. */
  readonly isOpen?: boolean;
}

/** Decides what answers each request and each upgrade. */
export class AppHost implements Host {
  readonly maxFrameBytes: number;
  readonly #runtime: ServerRuntime;
  readonly #behaviour: Behaviour;
  readonly #publicDir: PublicDir | undefined;
  readonly #devSockets: DevSockets | undefined;
  readonly #scripts: ClientScripts;
  readonly #socketQuota: AddressQuota<Socket> | undefined;
  /** Resolves once the app has started. Under `attach`, requests may come earlier. */
  readonly #ready: Promise<Site | undefined>;

  constructor(
    runtime: ServerRuntime,
    behaviour: Behaviour,
    publicDir: PublicDir | undefined,
    devSockets: DevSockets | undefined,
    ready: Promise<Site>,
  ) {
    this.maxFrameBytes = Math.max(runtime.settings.limits.maxMessageBytes * OVERSIZE_FACTOR, MIN_FRAME_BYTES);
    this.#runtime = runtime;
    this.#behaviour = behaviour;
    this.#publicDir = publicDir;
    this.#devSockets = devSockets;
    this.#scripts = new ClientScripts(runtime.settings);
    this.#socketQuota = AddressQuota.of(runtime.settings.limits, "maxSocketsPerAddress");
    this.#ready = ready.catch(() => undefined);
  }

  async answer(request: HttpRequest): Promise<Reply | undefined> {
    const target = readTarget(request.url, this.#runtime.settings.basePath);
    const segments = target?.segments;
    if (!segments) return undefined;
    if (segments[0] === "_wb" && isRead(request)) {
      if (this.ownsUpgrade(request.url)) return textReply(426, "This URL takes a WebSocket.", { upgrade: "websocket" });
      if (segments[1] === "assets") {
        await this.#ready;
        const reply = this.#runtime.settings.assets?.serve(request, segments.slice(2).join("/"), target.query);
        return reply ?? textReply(404, "This app has no assets. Give createApp an assetsDir.");
      }
      const script = this.#scripts.serve(request, segments.slice(1).join("/"), target.query);
      if (script || !this.#runtime.settings.dev) return script;
    }
    const site = await this.#ready;
    const own = segments[0] === "_wb" && this.#answerClient(site, request, `/${segments.join("/")}`, target.query);
    if (own) return own;
    const found = site?.find(request, { ...target, segments });
    if (this.#publicDir && isRead(request) && (!found || found.yieldsToFiles)) {
      const file = await this.#publicDir.serve(request, segments, target);
      if (file) return withCheckedBody(file, request, this.#runtime.settings.logger);
    }
    if (found?.isApi && isLiveLink(request)) return NOT_A_PAGE;
    return site && found && this.#serve(site, request, found.serve, found);
  }

  /** What the client posts: polls, uploads, and its requests for a method's cookies. */
  #answerClient(site: Site | undefined, request: HttpRequest, path: string, query: string) {
    const isPost = request.method === "POST";
    if (isPost && path === POLL_PATH) return this.#poll(request, query);
    if (site && isPost && path === UPLOAD_PATH) {
      return this.#serve(site, request, (who) => receiveUpload(this.#runtime, who, query), { isApi: true });
    }
    if (site && (isPost || request.method === "DELETE") && path === COOKIES_PATH) {
      return this.#serve(site, request, (who) => handCookies(this.#runtime, who), { isApi: true, isOpen: true });
    }
    return undefined;
  }

  async notFound(request: HttpRequest): Promise<Reply> {
    const target = readTarget(request.url, this.#runtime.settings.basePath);
    if (target && !target.segments) {
      return errorReply(request, new Refusal("bad_request", "The path has a malformed percent escape."));
    }
    const site = await this.#ready;
    if (!site) return textReply(404, "Not found");
    const serve: Serve = (visitor) => site.notFound(visitor, target?.segments);
    // Only an app's own 404 page can have a use for the identity.
    return this.#serve(site, request, serve, { isOpen: !site.pages.errorPages.has(404) });
  }

  ownsUpgrade(url: string): boolean {
    return url.split("?")[0] === this.#runtime.settings.basePath + SOCKET_PATH || this.#isDevSocket(url);
  }

  #isDevSocket(url: string): boolean {
    return !!this.#devSockets && url === this.#runtime.settings.basePath + DEV_PATH;
  }

  async upgrade(request: HttpRequest): Promise<Reply | Accept> {
    const { settings } = this.#runtime;
    try {
      if (!(await this.#ready) || this.#runtime.stopping) throw STOPPING;
      checkSite(request, settings);
      if (this.#devSockets && this.#isDevSocket(request.url)) return this.#devSockets.accept;
      const quota = this.#socketQuota;
      const address = quota ? addressOf(request, settings) : "";
      if (quota?.whenFull(address)) throw quota.refusal;
      const jar = await Jar.open(header(request, "cookie"), settings);
      const identity = await identify(request, jar, settings);
      const headers = request.headers as CallerDetails["headers"];
      const { peer, isEncrypted } = request;
      const isOutdated = isOtherClient(request.url);
      const open = this.accept(identity, { headers, held: jar.held, peer, isEncrypted, isOutdated });
      const accept = quota ? withinQuota(quota, address, open, this.#refuse(quota.refusal)) : open;
      if (jar.changes.length === 0) return accept;
      return Object.assign(accept, { cookies: await jar.toLines(settings, isSecure(request)) });
    } catch (error) {
      // A page's script cannot see why an upgrade failed, and would retry for ever. Our client is told in a frame.
      const isFinal = error instanceof TurnedAway && !error.mayBeTransient;
      if (!isFinal || !request.url.includes("?v=")) return errorReply(request, error as Refusal);
      return this.#refuse(error);
    }
  }

  #refuse(reason: Refusal): Accept {
    return (socket) => {
      const connection = new Connection(socket, this.#runtime, this.#behaviour, undefined);
      connection.close(reason);
      return connection;
    };
  }

  accept(identity: Identity, details?: CallerDetails): Accept {
    return (socket) => new Connection(socket, this.#runtime, this.#behaviour, identity, details);
  }

  #poll(request: HttpRequest, query: string): MaybePromise<Reply> {
    try {
      checkSite(request, this.#runtime.settings);
    } catch (error) {
      return errorReply(request, error as Refusal);
    }
    return this.#runtime.service(Polling).answer(request, query, this);
  }

  async #serve(site: Site, request: HttpRequest, serve: Serve, { isApi, isOpen }: Serving): Promise<Reply> {
    const { settings } = this.#runtime;
    const opened = Jar.open(header(request, "cookie"), settings);
    const jar = isPromise(opened) ? await opened : opened;
    const leave = jar.enter(settings, !this.#runtime.backend.reach);
    let identity: Identity;
    try {
      if (this.#runtime.stopping) throw STOPPING;
      if (!isRead(request) && request.method !== "OPTIONS") checkSite(request, settings);
      if (settings.authenticate && !isOpen) identity = await identify(request, jar, settings);
      const reply = exposeRedirect(request, await serve({ request, identity, jar }));
      const whole = jar.hasChanges ? await withCookies(reply, { request, jar }, settings) : reply;
      return withCheckedBody(whole, request, settings.logger);
    } catch (error) {
      return await this.#failed(site, { request, identity, jar }, error, isApi);
    } finally {
      leave?.();
    }
  }

  async #failed(site: Site, visitor: Visitor, error: unknown, isApi?: boolean): Promise<Reply> {
    const { settings } = this.#runtime;
    const { logger } = settings;
    const { request } = visitor;
    try {
      const given = error instanceof TurnedAway && error.reply && exposeRedirect(request, error.reply);
      const reply = given || (await site.errors.failed(visitor, error, isApi));
      // If it was the cookies that could not be written, the reply says so.
      return withCheckedBody(await withCookies(reply, visitor, settings).catch(() => reply), request, logger);
    } catch (err) {
      // Anything can be thrown, and looking at it may throw again.
      logger.error({ err }, "A request failed, and so did the reply that would have said why.");
      return errorReply(request, UNEXPLAINED, isApi);
    }
  }
}

const UNEXPLAINED = new Refusal("handler_error", "The request failed. The server's log has the cause.");
const STOPPING = new Refusal("unavailable", "The server is starting or stopping. Try again.");
