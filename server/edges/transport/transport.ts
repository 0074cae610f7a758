// The seam between Wirebind and an HTTP and WebSocket server. A transport only translates.
import type { MaybePromise } from "../../platform/maybe-promise.ts";

export interface HttpRequest {
  /** In upper case. */
  readonly method: string;
  /** The path and query, with any byte beyond ASCII escaped. */
  readonly url: string;
  /** By lower-case name, with one character for each byte. Repeated headers are joined. */
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
  /** The IP address at the other end of the connection, in any spelling. A Unix socket has none. */
  readonly peer?: string;
  /** It came to this server over TLS. */
  readonly isEncrypted?: boolean;
  /** Aborts when the client leaves before the reply is complete. */
  readonly signal: AbortSignal;
  /** May be read once. Leaving the loop early must leave the connection able to carry the reply. */
  body(): AsyncIterable<Uint8Array>;
}

/** A spread would miss the members that are getters. */
export function copyRequest(request: HttpRequest, changes: Partial<HttpRequest>): HttpRequest {
  const { method, url, headers, peer, isEncrypted, signal } = request;
  return { method, url, headers, peer, isEncrypted, signal, body: () => request.body(), ...changes };
}

export async function* noBody(): AsyncIterable<Uint8Array> {}

export interface Reply {
  readonly status: number;
  /** By lower-case name, with one character for each byte. A body that is at hand gets its true length. */
  readonly headers: Readonly<Record<string, string | string[]>>;
  /** A stream is pulled as fast as the client reads, and cancelled when it leaves. HEAD gets no body. */
  readonly body?: string | Uint8Array | ReadableStream<Uint8Array>;
}

export interface Socket {
  /** Never drops a frame while the socket is open. */
  send(text: string): void;
  bufferedBytes(): number;
  ping(): void;
  /** Sends what is buffered, then closes. */
  close(code: number, reason: string): void;
  terminate(): void;
}

export interface SocketListener {
  onText(text: string, bytes: number): void;
  onBinary(): void;
  onPong(): void;
  onClose(): void;
}

/** `cookies` are Set-Cookie lines for the answer to the upgrade. */
export type Accept = ((socket: Socket) => SocketListener) & { readonly cookies?: readonly string[] };

/** The app, as a transport sees it. Its promises never reject. */
export interface Host {
  /** A larger frame closes the socket unread. */
  readonly maxFrameBytes: number;
  /** Undefined when the request is not the app's. */
  answer(request: HttpRequest): MaybePromise<Reply | undefined>;
  notFound(request: HttpRequest): MaybePromise<Reply>;
  ownsUpgrade(url: string): boolean;
  upgrade(request: HttpRequest): MaybePromise<Reply | Accept>;
}

/** For a server that has nothing but the app on it. */
export async function replyTo(host: Host, request: HttpRequest): Promise<Reply> {
  return (await host.answer(request)) ?? host.notFound(request);
}

/** Any other offer of an upgrade, such as the h2c of curl and Java, is passed over. */
export function isSocketRequest(host: Host, { url, headers }: Pick<HttpRequest, "url" | "headers">): boolean {
  return /^websocket$/i.test(String(headers.upgrade)) && host.ownsUpgrade(url);
}

export interface Listener {
  readonly port: number;
  /** Takes no more connections. Those that are open go on. */
  stopAccepting(): void;
  /** Gives what is still being written a moment to leave, then closes every connection. */
  close(): Promise<void>;
}

/** Pass one to `createApp`; its members are not a public interface. */
export interface Transport {
  listen(host: Host, address: { port: number; host: string }): Promise<Listener>;
}

/** How long `close` waits for a peer that does not finish. */
export const CLOSE_GRACE_MS = 1000;

/** The close code after which a client just connects again. */
export const GOING_AWAY = 1001;
