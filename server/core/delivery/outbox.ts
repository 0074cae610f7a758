import type { Limits } from "../settings.ts";
import { withHead, withoutHead } from "./update-frame.ts";

export type OutboxRecord = {
  readonly seq: number;
  /** The newest frames, one on each line. */
  readonly frames: string;
  /** Older error frames. */
  readonly failures: readonly { readonly seq: number; readonly frame: string }[];
};

/** What a frame counts beside the text that is kept: its head and its slot. It bounds the count of small frames. */
const FRAME_OVERHEAD = 56;
const REUSED_SLOTS = 64;

/** Only errors that answer a call: the client's window bounds those, and others could crowd them out. */
const isFailure = (frame: string) => /^\{"t":"error","seq":\d+,"ack"/.test(frame);

/** The numbered frames that the browser has not confirmed, kept so that they can be sent again. */
export class Outbox {
  /** The number of the newest frame. */
  seq = 0;
  readonly #limits: Limits;
  #frames: string[] = [];
  /** The frames that are kept lie between these. Moving an index is cheaper than shifting or making a list. */
  #start = 0;
  #end = 0;
  #bytes = 0;
  #confirmed = 0;
  /** Error frames outlive the others: a snapshot stands in for updates, but cannot say that a call failed. */
  #failures: { seq: number; frame: string }[] | undefined;

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  get bytes(): number {
    return this.#bytes;
  }

  /** The number of the newest frame that can no longer be sent again. */
  get #floor(): number {
    return this.seq - (this.#end - this.#start);
  }

  /** Keeps the frame whose `seq` is one above the last. Of an update it takes only the body. */
  add(frame: string): void {
    this.seq++;
    this.#frames[this.#end++] = frame;
    this.#bytes += frame.length + FRAME_OVERHEAD;
    while (this.#bytes > this.#limits.maxBufferedBytes) this.#forget();
  }

  confirm(seen: number): void {
    this.#confirmed = Math.max(this.#confirmed, Math.min(seen, this.seq));
    while (this.#floor < Math.min(seen, this.seq)) this.#shift();
    if (this.#failures) this.#failures = this.#failures.filter((failure) => failure.seq > seen);
  }

  /** The frames after `seen`, or undefined when some are gone. */
  since(seen: number): string[] | undefined {
    return seen >= this.#floor && seen <= this.seq ? this.#wholeFrames().slice(seen - this.#floor) : undefined;
  }

  /** The unconfirmed error frames that answer calls. */
  failures(): string[] {
    const forgotten = this.#failures?.map((failure) => failure.frame) ?? [];
    return forgotten.concat(this.#kept().filter(isFailure));
  }

  toRecord(): OutboxRecord {
    // With frames forgotten, the browser will get a snapshot and the rest are of no use, but for the errors.
    if (this.#floor <= this.#confirmed) {
      return {
        seq: this.seq,
        frames: this.#wholeFrames().join("\n"),
        failures: this.#failures?.slice() ?? [],
      };
    }
    const failures = this.failures().map((frame) => ({ seq: Number(/"seq":(\d+)/.exec(frame)?.[1]), frame }));
    return { seq: this.seq, frames: "", failures };
  }

  restore({ seq, frames, failures }: OutboxRecord): void {
    const lines = frames ? frames.split("\n") : [];
    this.seq = this.#confirmed = seq - lines.length;
    this.#failures = [...failures];
    for (const frame of lines) this.add(withoutHead(frame, this.seq + 1));
  }

  clear(): void {
    while (this.#floor < this.seq) this.#forget();
  }

  /** From now on, a browser that has seen no more than this gets no replay. */
  skipPast(seen: number): void {
    this.clear();
    this.seq = Math.max(this.seq, seen) + 1;
  }

  #kept(): string[] {
    return this.#frames.slice(this.#start, this.#end);
  }

  #wholeFrames(): string[] {
    return this.#kept().map((kept, index) => withHead(kept, this.#floor + 1 + index));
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
    if (this.#start === this.#end && this.#end <= REUSED_SLOTS) this.#start = this.#end = 0;
    else if (this.#start > REUSED_SLOTS && this.#start * 2 >= this.#end) {
      this.#frames = this.#kept();
      this.#end -= this.#start;
      this.#start = 0;
    }
    return frame;
  }
}
