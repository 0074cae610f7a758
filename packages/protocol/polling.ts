// Frames over plain HTTP, where no WebSocket gets through. docs/protocol.md has the requests.

export const POLL_PATH = "/_wb/poll";

/** The first line of every reply, by which the client tells it from a proxy's page. Frames or a link's id follow, one a line. */
export const OPEN = "wirebind open";
export const CLOSED = "wirebind closed";

/** The query of a request. Each may be repeated with no harm, but for "open". */
export type PollRequest =
  | { readonly do: "probe" | "open" }
  /** `from` is how many frames were sent before these. */
  | { readonly do: "send"; readonly link: string; readonly from: number }
  /** `from` is how many frames have been received. "wait" is answered when there are more, and "take" at once. */
  | { readonly do: "wait" | "take"; readonly link: string; readonly from: number }
  | { readonly do: "close"; readonly link: string };

/** Frames are sent together up to this many characters. A longer one goes alone. */
export const MAX_BATCH = 16_000;
