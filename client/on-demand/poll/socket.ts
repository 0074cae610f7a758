// A stand-in for a WebSocket, made of HTTP requests. It knows no DOM, so the simulation runs this very code.
import { tooLargeCall } from "../../../packages/protocol/frames.ts";
import { CLOSED, type LinkRequest, MAX_BATCH, OPEN } from "../../../packages/protocol/polling.ts";

/** What `post` gives for a reply with the status 413. */
export const TOO_LARGE = "413";

export interface Network {
  /** Resolves to the text of the reply, or to "" if none came in time or before one of the signals aborted. */
  post(query: string, body: string, patienceMs: number, signals?: readonly AbortSignal[]): Promise<string>;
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
/** Above the time for which the server holds a request. */
const WAIT_PATIENCE_MS = 30_000;
/** Later calls wait behind a request whose reply a proxy has swallowed. Each character adds a millisecond. */
const SEND_PATIENCE_MS = 3000;

function linesOf(reply: string): string[] | undefined {
  const lines = reply.split("\n");
  return lines[0] === OPEN || lines[0] === CLOSED ? lines : undefined;
}

export class PollingSocket {
  onopen: ((event: never) => unknown) | null = null;
  onmessage: ((event: never) => unknown) | null = null;
  onclose: ((event: never) => unknown) | null = null;
  readonly #network: Network;
  readonly #closing = new AbortController();
  #link = "";
  #isClosed = false;
  /** Frames that the server is not known to have, and how many came before them. */
  #waiting: string[] = [];
  #sent = 0;
  #isSending = false;
  /** It shrinks when a proxy refuses a batch for its size. */
  #maxBatch = MAX_BATCH;
  #restMs = REST_MS;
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
    this.#closing.abort(0);
    this.#leave();
    this.onclose?.(undefined as never);
  }

  /** It brings the last frames along, since a page that is being left cannot wait for one request to make the next. */
  #leave(): void {
    if (this.#link) this.#ask("close", this.#sent, this.#nextBatch(), WAIT_PATIENCE_MS);
  }

  #ask(request: LinkRequest, from: number, frames: string[], patienceMs: number, signals?: AbortSignal[]) {
    const body = [this.#link, ...frames].join("\n");
    return this.#network.post(`do=${request}&from=${from}`, body, patienceMs, signals);
  }

  async #run(): Promise<void> {
    const closing = this.#closing.signal;
    const [status, link = ""] = linesOf(await this.#network.post("do=open", "", WAIT_PATIENCE_MS)) ?? [];
    this.#link = link;
    if (this.#isClosed) this.#leave();
    if (status !== OPEN || this.#isClosed) return;
    this.onopen?.(undefined as never);
    for (let from = 0, failures = 0; !this.#isClosed && failures < MAX_TRIES; ) {
      const turn = this.#network.mayWait();
      const signals = turn ? [closing, turn] : [closing];
      const lines = linesOf(await this.#ask(turn ? "wait" : "take", from, [], WAIT_PATIENCE_MS, signals));
      if (lines || turn?.aborted) failures = 0;
      else await this.#rest(RETRY_MS * failures++);
      for (const data of lines?.slice(1) ?? []) {
        from++;
        if (!this.#isClosed) await this.#hand(data);
      }
      if (lines?.[0] === CLOSED) return;
      if (lines?.length === 1 && !turn) await this.#rest(this.#restMs);
    }
  }

  /** As on a WebSocket, what the listener throws is left uncaught, and the next frame comes all the same. */
  #hand(data: string): Promise<void> {
    // A longer rest would be taken for a dead link.
    if (data.startsWith('{"t":"joined"')) this.#restMs = Math.min(REST_MS, JSON.parse(data).heartbeatMs / 4 || REST_MS);
    return new Promise((resolve) => Promise.resolve(this.onmessage?.({ data } as never)).finally(resolve));
  }

  #rest(delayMs: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, delayMs);
      this.#endRest = () => resolve(clearTimeout(timer));
    });
  }

  #nextBatch(): string[] {
    let length = 0;
    const over = this.#waiting.findIndex((text) => {
      length += text.length;
      return length > this.#maxBatch;
    });
    return this.#waiting.slice(0, over < 0 ? undefined : over || 1);
  }

  /** Makes the next request smaller than this one. False if nothing can. */
  #shrink([first = "", second]: string[], length: number): boolean {
    const id = /^{"t":"call","id":(\d+),"method"/.exec(first)?.[1];
    if (second) this.#maxBatch = length / 2;
    else if (id) this.#waiting[0] = tooLargeCall(Number(id));
    return !!(second || id);
  }

  /** One request at a time keeps the order. What is sent meanwhile goes in the next. */
  async #sendAll(): Promise<void> {
    this.#isSending = true;
    // So that the calls of one event go together.
    await undefined;
    for (let failures = 0; this.#waiting.length > 0 && !this.#isClosed; ) {
      const batch = this.#nextBatch();
      const { length } = batch.join("");
      const reply = await this.#ask("send", this.#sent, batch, length + SEND_PATIENCE_MS * 2 ** failures);
      if (reply === TOO_LARGE && this.#shrink(batch, length)) continue;
      if (linesOf(reply)) {
        failures = 0;
        this.#sent += this.#waiting.splice(0, batch.length).length;
      } else if (++failures === MAX_TRIES) this.close();
      else await new Promise((resolve) => setTimeout(resolve, RETRY_MS * failures));
    }
    this.#isSending = false;
  }
}
