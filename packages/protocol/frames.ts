// The frames of /_wb/ws. docs/reference/protocol.md says when each is sent.
import type { ActionTree } from "./actions.ts";
import type { JsonMap } from "./json.ts";
import type { PartName } from "./parts.ts";
import type { ChildPatches } from "./patch.ts";

export const PROTOCOL_VERSION = 1;
export const CLIENT_PATH = "/_wb/client.js";
export const SOCKET_PATH = "/_wb/ws";

/** The header, and the field of a form or a query, that name the calling page's instance. */
export const PAGE_HEADER = "x-wirebind-page";
export const PAGE_FIELD = "_page";
/** On a HEAD request for a page, it asks whether the copy that was made for this `viewer` may still be shown. */
export const VIEWER_HEADER = "x-wirebind-viewer";
/** The status that says yes. */
export const SAME_VIEWER = 204;
/** The status for the same person, whose session now holds something else. */
export const SESSION_CHANGED = 205;
/** Asks for a page with its bindings left unfilled, to morph into one that has its values and rows already. */
export const SHELL_HEADER = "x-wirebind-shell";
/** Its value. The client of 973acd0 sends "1", and shows the answer even if it is of another release. */
export const SHELL_VERSION = "2";
/** Marks the fetch of a live link. A redirect is then answered with 204, and its target in `LOCATION_HEADER`. */
export const LINK_HEADER = "x-wirebind-link";
export const LOCATION_HEADER = "x-wirebind-location";
/** A POST fetches the cookies that a method has set, and a DELETE confirms that the browser has them. */
export const COOKIES_PATH = "/_wb/cookies";
/** On both: the ticket, a space, and a random claim that stays the same in a repeat. */
export const TICKET_HEADER = "x-wirebind-ticket";
/** The name of the <meta> that says which assets a document has loaded. */
export const ASSETS_META = "wb-assets";
/** The id of the element that holds a rendered page's `PageData`. */
export const PAGE_DATA_ID = "wb-data";

/** Methods that only the client calls. */
export const CHECK_UPLOAD = "wb:upload";
export const SET_QUERY = "wb:query";

export interface PageData {
  /** The page has `onQuery`. */
  readonly takesQuery?: true;
  /** The `<html>` tag as it was written, which tells its attributes from those that scripts add. */
  readonly htmlTag?: string;
  /** A mark of the policy headers that the page set. */
  readonly policy?: number;
  /** A mark of the assets that the page was rendered for. The head has it too, as `ASSETS_META`. */
  readonly assets?: string;
  /** In development: what the overlay is to show, as a title and details. */
  readonly failure?: readonly [string, string];
  /** On a page that answers a posted form: its own URL. */
  readonly url?: string;
  /** A mark of the identity, in an app with `authenticate`. */
  readonly owner?: string;
  /** A mark of whom the page was made for, unless anyone may see it. */
  readonly viewer?: string;
  /** Absent when the page keeps no instance. */
  readonly page?: string;
  readonly build?: string;
  /** Absent when the page opens no socket. */
  readonly state?: JsonMap;
}

export type ErrorCode =
  | "not_found"
  | "wrong_method"
  | "unauthorized"
  | "cross_site"
  | "bad_frame"
  | "bad_version"
  | "not_joined"
  | "join_failed"
  | "page_gone"
  | "replaced"
  | "disconnected"
  | "unknown_method"
  | "component_gone"
  | "bad_request"
  | "invalid"
  | "not_writable"
  | "forbidden"
  | "bad_result"
  | "handler_error"
  | "timeout"
  | "too_large"
  | "too_deep"
  | "too_many_files"
  | "wrong_type"
  | "upload_gone"
  | "rate_limited"
  | "queue_full"
  | "slow_reader"
  | "too_many_channels"
  | "too_many_pages"
  | "too_many_from_address"
  | "unavailable";

export interface JoinFrame {
  readonly t: "join";
  readonly v: number;
  readonly url: string;
  readonly page?: string;
  /** Names this load of the document. Only a client that gives one can resume. */
  readonly tab?: string;
  /** The `owner` that this document was last given. */
  readonly owner?: string;
  /** The `seq` of the last frame applied. */
  readonly seen?: number;
  /** How many calls are waiting to be sent; the rate limit lets them through. */
  readonly backlog?: number;
}

export interface CallFrame {
  readonly t: "call";
  readonly id: number;
  readonly method: string;
  readonly req?: JsonMap;
  readonly seen?: number;
}

/** Stands in for a call that a proxy would not pass. The server refuses it, so it is answered once like any other. */
export const tooLargeCall = (id: number) => `{"t":"call","id":${id},"tooLarge":true}`;

export interface SeenFrame {
  readonly t: "seen";
  readonly seen: number;
}

export type ClientFrame = JoinFrame | CallFrame | SeenFrame;

export interface JoinedFrame {
  readonly t: "joined";
  readonly page: string;
  /** A mark of the identity, in an app with `authenticate`. */
  readonly owner?: string;
  /** Absent when the frames that the client lacked were replayed instead. */
  readonly state?: JsonMap;
  readonly seq: number;
  /** Every call up to this id has had its turn. */
  readonly ack: number;
  /** With `state`: the calls whose error frames can no longer be replayed. */
  readonly failed?: readonly ErrorFrame[];
  /** The client's version, then a mark of the page's markup. A tab that has another is out of date. */
  readonly build: string;
  readonly heartbeatMs: number;
  /** The most bytes in a frame, or null for no limit. */
  readonly maxBytes: number | null;
  /** The most calls to have unanswered at once. */
  readonly window: number;
}

export interface UpdateFrame {
  readonly t: "update";
  readonly seq: number;
  readonly ack?: number;
  readonly patch?: ChildPatches;
  readonly actions?: readonly ActionTree[];
  /** The method returned `redirect()`, which is the only action. */
  readonly redirects?: true;
  /** The scripts that its actions need. */
  readonly parts?: readonly PartName[];
  readonly "wb:cookies"?: CookieTicket;
}

/** A turn has changed cookies, which the browser is to fetch before it takes another frame. */
export interface CookieTicket {
  readonly page: string;
  readonly ticket: string;
  /** Where the turn sends the browser. */
  readonly url?: string;
  /** It is told again after a join, so the turn's own frame may never come. */
  readonly isLate?: true;
}

export interface ErrorFrame {
  readonly t: "error";
  /** Absent on errors about the connection, which are never replayed. */
  readonly seq?: number;
  readonly ack?: number;
  readonly code: ErrorCode;
  readonly message: string;
  /** For `invalid`: the schema's first message for each field. */
  readonly fields?: Readonly<Record<string, string>>;
  /** In development only. */
  readonly stack?: string;
}

export type ServerFrame = JoinedFrame | UpdateFrame | ErrorFrame | { readonly t: "ping" };
