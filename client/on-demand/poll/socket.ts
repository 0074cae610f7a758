// A stand-in for a WebSocket, made of HTTP requests. It knows no DOM, so the simulation runs this very code.
import { MAX_BATCH, OPEN, type PollRequest } from "../../../packages/protocol/polling.ts";

export interface Network {
  /** Resolves to the lines of Wirebind's reply, or to undefined if none came. */
  post(request: PollRequest, body?: string, signal?: AbortSignal): Promise<string[] | undefined>;
  /** A signal if this tab may keep a request waiting. It aborts when the tab has to make room for another. */
  mayWait(): AbortSignal | undefined;
  /** The tab has sent a call. */
  onUse(): void;
}

/** After this many failures in a row it closes, and the link starts again with a join. */
const MAX_TRIES = 4;
const RETRY_MS = 100;
/** Between the requests of a tab that may keep none waiting. */
const REST_MS = 1000;

export class PollingSocket {
  onopen: ((event: never) => unknown) | null = null;
  onmessage: ((event: never) => unknown) | null = null;
  onclose: ((event: never) => unknown) | null = null;
  readonly #network: Network;
  #link = "";
  #isClosed = false;
  #waiting: string[] = [];
  #sent = 0;
  #isSending = false;
  #endRest: (() => void) | undefined;

  constructor(network: Network) {
    this.#network = network;
    this.#run().then(() => this.close());
  }

  send(text: string): void {
    this.#waiting.push(text);
    if (text.startsWith('{"t":"call"')) this.#network.onUse();
    this.#endRest?.();
    if (!this.#isSending) this.#sendAll();
  }

  close(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    this.#endRest?.();
    this.#leave();
    this.onclose?.(undefined as never);
  }

  /** It comes after the frames that have yet to be sent, as on a WebSocket. */
  #leave(): void {
    if (this.#link && !this.#isSending) this.#network.post({ do: "close", link: this.#link });
  }

  async #run(): Promise<void> {
    const [status, link = ""] = (await this.#network.post({ do: "open" })) ?? [];
    this.#link = link;
    if (this.#isClosed) this.#leave();
    if (status !== OPEN || this.#isClosed) return;
    this.onopen?.(undefined as never);
    for (let from = 0, failures = 0; !this.#isClosed && failures < MAX_TRIES; ) {
      const signal = this.#network.mayWait();
      const lines = await this.#network.post({ do: signal ? "wait" : "take", link, from }, undefined, signal);
      if (lines || signal?.aborted) failures = 0;
      else await this.#rest(RETRY_MS * failures++);
      for (const data of lines?.slice(1) ?? []) {
        from++;
        if (!this.#isClosed) await this.onmessage?.({ data } as never);
      }
      if (lines && lines[0] !== OPEN) return;
      if (lines?.length === 1 && !signal) await this.#rest(REST_MS);
    }
  }

  #rest(delayMs: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, delayMs);
      this.#endRest = () => resolve(clearTimeout(timer));
    });
  }

  /** One request at a time keeps the order. What is sent meanwhile goes in the next. */
  async #sendAll(): Promise<void> {
    this.#isSending = true;
    // So that the calls of one event go together.
    await undefined;
    let failures = 0;
    while (this.#waiting.length > 0 && failures < MAX_TRIES) {
      let length = 0;
      const over = this.#waiting.findIndex((text) => {
        length += text.length;
        return length > MAX_BATCH;
      });
      const batch = this.#waiting.slice(0, over < 0 ? undefined : over || 1);
      const lines = await this.#network.post({ do: "send", link: this.#link, from: this.#sent }, batch.join("\n"));
      failures = lines ? 0 : failures + 1;
      if (!lines) await new Promise((resolve) => setTimeout(resolve, RETRY_MS * failures));
      else this.#sent += this.#waiting.splice(0, batch.length).length;
    }
    this.#isSending = false;
    if (this.#isClosed) this.#leave();
    else if (failures > 0) this.close();
  }
}
