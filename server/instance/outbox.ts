import type { Limits } from "../settings.ts";

/** What keeping a frame costs beside its text. It bounds the count of small frames. */
const FRAME_OVERHEAD = 32;

/** Only errors that answer a call: the client's window bounds those, and others could crowd them out. */
const isFailure = (frame: string) => /^\{"t":"error","seq":\d+,"ack"/.test(frame);

/** The numbered frames that the browser has not confirmed, kept so that they can be sent again. */
export class Outbox {
  /** The number of the newest frame. */
  seq = 0;
  readonly #limits: Limits;
  #frames: string[] = [];
  /** Frames before this index are gone. Moving it is cheaper than shifting a long list. */
  #start = 0;
  #bytes = 0;
  /** Error frames outlive the others: a snapshot stands in for updates, but cannot say that a call failed. */
  #failures: { seq: number; frame: string }[] | undefined;

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  /** The number of the newest frame that can no longer be sent again. */
  get #floor(): number {
    return this.seq - (this.#frames.length - this.#start);
  }

  /** Keeps a frame whose `seq` is one above the last. */
  add(frame: string): void {
    this.seq++;
    this.#frames.push(frame);
    this.#bytes += frame.length + FRAME_OVERHEAD;
    while (this.#bytes > this.#limits.maxBufferedBytes) this.#forget();
  }

  confirm(seen: number): void {
    while (this.#floor < Math.min(seen, this.seq)) this.#shift();
    if (this.#failures) this.#failures = this.#failures.filter((failure) => failure.seq > seen);
  }

  /** The frames after `seen`, or undefined when some are gone. */
  since(seen: number): string[] | undefined {
    return seen >= this.#floor && seen <= this.seq ? this.#frames.slice(this.#start + seen - this.#floor) : undefined;
  }

  /** The unconfirmed error frames that answer calls. */
  failures(): string[] {
    const forgotten = this.#failures?.map((failure) => failure.frame) ?? [];
    return forgotten.concat(this.#frames.slice(this.#start).filter(isFailure));
  }

  clear(): void {
    while (this.#floor < this.seq) this.#forget();
  }

  #forget(): void {
    const frame = this.#shift();
    if (!isFailure(frame)) return;
    this.#failures ??= [];
    this.#failures.push({ seq: this.#floor, frame });
    if (this.#failures.length > this.#limits.maxQueue) this.#failures.shift();
  }

  #shift(): string {
    const frame = this.#frames[this.#start] as string;
    this.#frames[this.#start++] = "";
    this.#bytes -= frame.length + FRAME_OVERHEAD;
    if (this.#start * 2 >= this.#frames.length) {
      this.#frames = this.#frames.slice(this.#start);
      this.#start = 0;
    }
    return frame;
  }
}
