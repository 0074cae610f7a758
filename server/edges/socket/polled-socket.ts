import { CLOSED, OPEN } from "../../../packages/protocol/polling.ts";
import type { Cancel, Clock } from "../../platform/timer.ts";
import type { Socket, SocketListener } from "../transport/transport.ts";

/** Within what proxies allow a request. */
const MAX_WAIT_MS = 20_000;

/** A socket whose frames wait here until a request has taken them, and a later one has said so. */
export class PolledSocket implements Socket {
  listener: SocketListener | undefined;
  isClosed = false;
  readonly #clock: Clock;
  readonly #onClosed: () => void;
  #frames: string[] = [];
  #bytes = 0;
  /** How many frames came before the first of `#frames`. */
  #confirmed = 0;
  #received = 0;
  #answer: (() => void) | undefined;

  constructor(clock: Clock, onClosed: () => void) {
    this.#clock = clock;
    this.#onClosed = onClosed;
  }

  send(text: string): void {
    if (this.isClosed) return;
    this.#bytes += text.length;
    // After the task, so that what it sends goes in one reply.
    if (this.#frames.push(text) === 1 && this.#answer) queueMicrotask(this.#answer);
  }

  bufferedBytes(): number {
    return this.#bytes;
  }

  /** Each request counts as a pong. */
  ping(): void {}

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.#answer?.();
    this.#onClosed();
  }

  terminate(): void {
    this.#frames = [];
    this.close();
  }

  /** The browser has gone, or has broken the rules. */
  drop(): void {
    if (!this.isClosed) this.listener?.onClose();
    this.terminate();
  }

  receive(from: number, frames: readonly string[]): void {
    if (from > this.#received) this.drop();
    for (const text of frames.slice(this.#received - from)) {
      if (this.isClosed) return;
      this.#received++;
      this.listener?.onText(text, Buffer.byteLength(text));
    }
  }

  /** Resolves to the text of the reply. With `signal` it waits for frames, until that aborts. */
  take(from: number, signal?: AbortSignal): Promise<string> {
    // A request that the client has given up may arrive after the next.
    if (from < this.#confirmed) return Promise.resolve(OPEN);
    if (from > this.#confirmed + this.#frames.length) this.drop();
    for (const text of this.#frames.splice(0, from - this.#confirmed)) this.#bytes -= text.length;
    this.#confirmed = from;
    this.#answer?.();
    if (!this.isClosed) this.listener?.onPong();
    return new Promise((resolve) => {
      let cancel: Cancel | undefined;
      const answer = () => {
        cancel?.();
        signal?.removeEventListener("abort", answer);
        if (this.#answer === answer) this.#answer = undefined;
        resolve([this.isClosed ? CLOSED : OPEN, ...(from === this.#confirmed ? this.#frames : [])].join("\n"));
      };
      if (!signal || signal.aborted || this.isClosed || this.#frames.length > 0) return answer();
      this.#answer = answer;
      cancel = this.#clock.after(MAX_WAIT_MS, answer);
      signal.addEventListener("abort", answer);
    });
  }
}
