import { HandlerContext, turnOf } from "../../core/instance/context.ts";
import type { Turn } from "../../core/instance/turn.ts";
import type { Context, Params } from "../../core/methods/context.ts";
import { newId } from "../../platform/id.ts";
import { addressOf } from "../http/client-address.ts";
import { isHistoryRestore, isHtmx } from "../http/replies.ts";
import type { Visitor } from "../http/visitor.ts";
import { toWebRequest, urlOf } from "../http/web-request.ts";

/** The `ctx` of `mount`, `render`, page actions and API routes. */
export interface RequestContext extends Context {
  readonly request: Request;
  readonly url: URL;
  /** Whether htmx asks for a fragment. False when it restores a whole page on Back. Reading it adds to `Vary`. */
  readonly isHtmx: boolean;
  /** Headers to add to the response, such as a cookie. Dropped if the handler throws. */
  readonly responseHeaders: Headers;
  /** For inline scripts and styles under a Content-Security-Policy. It differs in each response. */
  readonly nonce: string;
  /** The app's `basePath`, or "". */
  readonly basePath: string;
}

/** One HTTP request on its way through the app. */
export interface Visit extends Visitor {
  readonly params: Params;
  /** The body, if it has been read. */
  readonly body?: Uint8Array;
}

export class VisitContext extends HandlerContext implements RequestContext {
  readonly basePath: string;
  readonly #visit: Visit;
  #request: Request | undefined;
  #headers: Headers | undefined;
  #variesByHtmx = false;
  #nonce: string | undefined;

  /** Undefined if nobody has asked for one. */
  static nonceOf(context: VisitContext): string | undefined {
    return context.#nonce;
  }

  /** A copy of the headers that a handler added, without making any for one that did not. */
  static headersOf(context: VisitContext): Headers | undefined {
    if (!context.#headers && !context.#variesByHtmx) return undefined;
    const headers = new Headers(context.#headers);
    if (context.#variesByHtmx) headers.append("vary", "HX-Request, HX-History-Restore-Request");
    return headers;
  }

  constructor(turn: Turn, visit: Visit, basePath: string) {
    super(turn);
    this.basePath = basePath;
    this.#visit = visit;
  }

  override get params() {
    return this.#visit.params;
  }

  override get address(): string {
    return addressOf(this.#visit.request, turnOf(this).instance.runtime.settings);
  }

  get request() {
    this.#request ??= toWebRequest(this.#visit.request, this.#visit.body);
    return this.#request;
  }

  get url() {
    return new URL(urlOf(this.#visit.request));
  }

  get nonce() {
    this.#nonce ??= newId();
    return this.#nonce;
  }

  get isHtmx() {
    this.#variesByHtmx = true;
    return isHtmx(this.#visit.request) && !isHistoryRestore(this.#visit.request);
  }

  get responseHeaders() {
    this.#headers ??= new Headers();
    return this.#headers;
  }
}
