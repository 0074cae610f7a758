// Keeps a socket open: it notices a dead one and tries again, and knows nothing of what the frames mean.
import type { ServerFrame } from "../../packages/protocol/frames.ts";

/** What the link needs of a WebSocket, so that something else can stand in for one. */
export type Socket = Pick<WebSocket, "send" | "close" | "onopen" | "onmessage" | "onclose">;

export interface LinkUser {
  /** Gives nothing to put the attempt off, and must then call `open` or `retry` later. */
  openSocket(): Socket | undefined;
  /** A promise while frames have to wait. The first time that it is asked about a frame, it gets that frame. */
  busy(arrived?: ServerFrame): Promise<unknown> | undefined;
  /** The time between heartbeats, once the server has told it on this socket. */
  beatMs(): number | undefined;
  onOpen(): void;
  onFrame(frame: ServerFrame): void;
  onDown(): void;
}

export interface Link {
  /** Drops the socket, if there is one, and connects at once. */
  open(): void;
  /** Drops the socket, and connects after a wait that grows with each try. */
  retry(): void;
  /** Lets go of the socket until `open`, `retry` or `wake`. */
  pause(): void;
  /** Connects at once if the link is down or in doubt. */
  wake(force?: boolean): void;
  send(text: string): void;
  /** The link has proved to work, so the next wait is the shortest. */
  resetBackOff(): void;
}

const FIRST_RETRY_MS = 200;
const LAST_RETRY_MS = 5000;
const CONNECT_TIMEOUT_MS = 20_000;
/** The server leaves at most two heartbeats between frames. */
const SILENT_BEATS = 2.5;

export function createLink(user: LinkUser): Link {
  let socket: Socket | undefined;
  let failures = 0;
  let heardAt = 0;
  /** The next attempt while there is no socket, and the limit on silence while there is one. */
  let timer: ReturnType<typeof setTimeout> | undefined;

  function setTimer(run: () => void, delayMs: number): void {
    clearTimeout(timer);
    timer = setTimeout(run, delayMs);
  }

  function pause(): void {
    clearTimeout(timer);
    const old = socket;
    socket = undefined;
    old?.close();
    user.onDown();
  }

  function retry(): void {
    pause();
    // Jitter keeps a restarted server from getting every page back in the same instant.
    setTimer(open, Math.min(FIRST_RETRY_MS * 2 ** failures++, LAST_RETRY_MS) * (1 - Math.random() / 2));
  }

  function open(): void {
    pause();
    const opened = user.openSocket();
    if (!opened) return;
    socket = opened;
    setTimer(retry, CONNECT_TIMEOUT_MS);
    opened.onopen = user.onOpen;
    opened.onclose = () => socket === opened && retry();
    opened.onmessage = async ({ data }) => {
      const frame: ServerFrame = JSON.parse(data);
      // Frames that wait on the same promise go on in the order in which they came.
      for (let wait = user.busy(frame); wait; wait = user.busy()) await wait;
      if (socket !== opened) return;
      heardAt = Date.now();
      user.onFrame(frame);
      const beatMs = user.beatMs();
      if (socket === opened && beatMs) setTimer(retry, beatMs * SILENT_BEATS);
    };
  }

  return {
    open,
    retry,
    pause,
    wake(force) {
      const beatMs = user.beatMs();
      const isInDoubt = beatMs ? Date.now() - heardAt > beatMs * 2 : !socket;
      if (!force && !isInDoubt) return;
      failures = 0;
      open();
    },
    send: (text) => socket?.send(text),
    resetBackOff() {
      failures = 0;
    },
  };
}
