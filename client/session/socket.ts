// Opens a socket, or what stands in for one where they are blocked.
import { SOCKET_PATH } from "../../packages/protocol/frames.ts";
import { importPart, parts, scriptUrl, VERSION } from "../base/parts.ts";
import type { Socket } from "../connection/link.ts";

declare module "../base/parts.ts" {
  interface Parts {
    /** Undefined while sockets are not known to be blocked. */
    poll(): Socket | undefined;
  }
}

const DOUBT_MS = 1500;

export function openSocket(): Socket {
  setTimeout(() => {
    // The server may just be away, so no frame waits for this part and its failure is not reported.
    if (document.querySelector("[wb-status$=ing]")) importPart("poll");
  }, DOUBT_MS);
  return (
    parts.poll?.() ?? new WebSocket(new URL(`..${SOCKET_PATH}?v=${VERSION}`, scriptUrl).href.replace("http", "ws"))
  );
}
