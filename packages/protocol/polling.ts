// Frames over plain HTTP, where no WebSocket gets through. docs/reference/protocol.md has the requests.

export const POLL_PATH = "/_wb/poll";

/** The first line of every reply, by which the client tells it from a proxy's page. Frames or a link's id follow, one a line. */
export const OPEN = "wirebind open";
export const CLOSED = "wirebind closed";

/** What `do` may be in a request on a link. Each may be repeated with no harm. */
export const LINK_REQUESTS = ["send", "wait", "take", "close"] as const;
export type LinkRequest = (typeof LINK_REQUESTS)[number];

/** Frames are sent together up to this many characters. A longer one goes alone. */
export const MAX_BATCH = 16_000;
