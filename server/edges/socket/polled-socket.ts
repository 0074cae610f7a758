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
  readonly #onClosed: (hasLastFrames: boolean) => void;
  #frames: string[] = [];
  /** How many frames came before the first of `#frames`. */
  #confirmed = 0;
  /** The frames up to this count are on their way, like those that the system has taken from a real socket. */
  #underWay = 0;
  /** Of the frames that wait behind those. */
  #bytes = 0;
  #received = 0;
  #answer: (() => void) | undefined;

  constructor(clock: Clock, onClosed: (hasLastFrames: boolean) => void) {
    this.#clock = clock;
    this.#onClosed = onClosed;
  }

  send(text: string): void {
    if (this.isClosed) return;
    // The first does not count, or a snapshot above the limit would be cut off by whatever follows it.
    if (this.#frames.push(text) > 1) this.#bytes += Buffer.byteLength(text);
    // After the task, so that what it sends goes in one reply.
    else if (this.#answer) queueMicrotask(this.#answer);
  }

  bufferedBytes(): number {
    return this.#bytes;
  }

  /** The next request is the pong. */
  ping(): void {
    this.#answer?.();
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.#answer?.();
    this.#onClosed(this.#frames.length > 0);
    // As with a real socket, the listener hears of it whichever side has closed, and never from within its own call.
    queueMicrotask(() => this.listener?.onClose());
  }

  terminate(): void {
    this.#frames = [];
    this.close();
  }

  receive(from: number, frames: readonly string[]): void {
    if (from > this.#received) this.terminate();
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
    if (from > this.#confirmed + this.#frames.length) this.terminate();
    this.#frames.splice(0, from - this.#confirmed);
    this.#confirmed = from;
    this.#answer?.();
    if (!this.isClosed) this.listener?.onPong();
    return new Promise((resolve) => {
      let cancel: Cancel | undefined;
      const answer = () => {
        cancel?.();
        signal?.removeEventListener("abort", answer);
        if (this.#answer === answer) this.#answer = undefined;
        resolve(this.#replyFrom(from));
      };
      if (!signal || signal.aborted || this.isClosed || this.#frames.length > 0) return answer();
      this.#answer = answer;
      cancel = this.#clock.after(MAX_WAIT_MS, answer);
      signal.addEventListener("abort", answer);
    });
  }

  #replyFrom(from: number): string {
    const frames = from === this.#confirmed ? this.#frames : [];
    if (from === this.#confirmed && from >= this.#underWay) {
      this.#underWay = from + frames.length;
      this.#bytes = 0;
    }
    return [this.isClosed ? CLOSED : OPEN].concat(frames).join("\n");
  }
}
