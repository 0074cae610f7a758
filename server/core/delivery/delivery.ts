import { createHash } from "node:crypto";
import type { CallFrame, ErrorFrame, JoinedFrame, JoinFrame } from "../../../packages/protocol/frames.ts";
import type { JsonMap } from "../../../packages/protocol/json.ts";
import { type PublicError, Refusal } from "../../platform/errors.ts";
import type { Counts } from "../observe.ts";
import type { Settings } from "../settings.ts";
import { Outbox, type OutboxRecord } from "./outbox.ts";
import { RateLimit } from "./rate-limit.ts";
import { updateBody, updateFrame } from "./update-frame.ts";

/** The way to an instance's browser, while there is one. */
export interface Link {
  send(frame: string): void;
  /** With a refusal the browser is told why; without one it just connects again. */
  close(refusal?: Refusal): void;
  /** Closes it for good, because another document has joined. */
  replace(): void;
}

/** What delivery needs of its instance. */
export interface Sender {
  readonly runtime: { readonly settings: Settings; readonly counts: Counts };
  /** Where there is one, a frame leaves only when what it tells of is stored. */
  readonly keeper: { whenStored(effect: (stored: boolean) => void): void } | undefined;
  snapshot(): JsonMap;
}

export type DeliveryRecord = {
  readonly tab: string | null;
  readonly answered: number;
  readonly lost: boolean;
  readonly outbox: OutboxRecord;
  /** The newest frame that the browser can have, if that is not the last and it has yet to hear of a loss. */
  readonly reach?: number;
};

/** The most calls that the client leaves unanswered, so that a long offline queue never fills the mailbox. */
const MAX_WINDOW = 500;

/** The element's markup is left out, since being busy changes it. */
const meaningOf = ({ method, req }: CallFrame) =>
  createHash("sha1")
    .update(JSON.stringify([method, { ...req, element: undefined }]))
    .digest("base64");

/** Keeps the promise between one instance and its browser: each call runs once and each frame arrives once, in order. */
export class Delivery {
  link: Link | undefined;
  readonly rate: RateLimit;
  /** Triggers or channel messages were lost, and `onConnect` has yet to be told. */
  lost = false;
  readonly #sender: Sender;
  readonly #outbox: Outbox;
  /** The document that joined: undefined before the first join, "" for a client that cannot resume. */
  #tab: string | undefined;
  /** The highest call id that was queued or refused. */
  #received = 0;
  /** The highest call id that has had its turn. */
  #answered = 0;
  /** The `seq` of the last frame handed to a link. */
  #sent = 0;
  /** The highest `seq` that the browser can have from here or from the processes that this instance came by. */
  #reach = 0;
  #slept = false;
  /** The last call that was answered with a redirect, and the number of that answer. */
  #redirected: { readonly meaning: string; readonly seq: number } | undefined;

  constructor(sender: Sender) {
    const { limits } = sender.runtime.settings;
    this.#sender = sender;
    this.#outbox = new Outbox(limits);
    this.rate = new RateLimit(limits.callsPerSecond);
  }

  get hasJoined(): boolean {
    return this.#tab !== undefined;
  }

  get replayBytes(): number {
    return this.#outbox.bytes;
  }

  /** False for a copy of the document, such as a duplicated tab: it has the page id but needs an instance of its own. */
  admits({ tab }: JoinFrame): boolean {
    return tab === undefined || this.#tab === undefined || this.#tab === tab;
  }

  /** Brings the browser up to date. Returns whether it has missed something that no replay makes good. */
  attach(
    link: Link,
    { tab = "", seen, backlog = 0 }: JoinFrame,
    { page, owner, build }: Pick<JoinedFrame, "page" | "owner" | "build">,
  ): boolean {
    const { heartbeatMs, limits } = this.#sender.runtime.settings;
    const sameTab = tab !== "" && tab === this.#tab;
    const older = this.link;
    this.link = link;
    if (sameTab) older?.close();
    else older?.replace();
    if (!sameTab) this.#received = this.#answered = 0;
    this.#tab = tab;
    this.rate.allowBacklog(backlog);

    // A backend that lost its last writes has given an older copy, whose next frames reuse the numbers of others.
    if (seen !== undefined && seen > this.#reach && this.#sender.keeper) this.#outbox.skipPast(seen);
    const replay = seen === undefined || this.#slept ? undefined : this.#outbox.since(seen);
    const missed = this.lost || (!replay && (sameTab || (seen ?? this.#sent) !== this.#outbox.seq));
    // The replay comes first, so the client knows every answer before it sends its unanswered calls again.
    for (const frame of replay ?? []) this.#send(link, frame);
    const joined: JoinedFrame = {
      t: "joined",
      page,
      owner,
      state: replay ? undefined : this.#sender.snapshot(),
      seq: this.#outbox.seq,
      ack: this.#answered,
      failed: replay || !sameTab ? undefined : this.#outbox.failures().map((frame): ErrorFrame => JSON.parse(frame)),
      build,
      heartbeatMs,
      maxBytes: limits.maxMessageBytes,
      window: Math.min(Math.ceil(limits.maxQueue), MAX_WINDOW),
    };
    const text = JSON.stringify(joined);
    this.#send(link, text);
    this.rate.noteResent(replay ? replay.reduce((sum, frame) => sum + frame.length, 0) : text.length);
    this.#sent = this.#reach = this.#outbox.seq;
    this.lost = this.#slept = false;
    return missed;
  }

  confirm(seen: number): void {
    this.#outbox.confirm(seen);
  }

  /** Notes the id of a call. False for one that has come before, which must not run again. */
  receive(id: number): boolean {
    if (id <= this.#received) {
      if (!this.#tab) this.error(id, new Refusal("bad_frame", `Call ids must count up; ${id} does not.`), false);
      return false;
    }
    this.#received = id;
    this.#sender.runtime.counts.calls++;
    return true;
  }

  /** Sends the outcome of a commit. `patch` and `actions` are JSON already. */
  update(ack: number | undefined, patch = "", actions = ""): void {
    if (ack !== undefined) this.#answered = ack;
    else if (!patch && !actions) return;
    const body = updateBody(ack, patch, actions);
    this.#emit(updateFrame(this.#outbox.seq + 1, body), body);
  }

  /** As `update`, for a call whose method has returned `redirect()`. */
  redirect(call: CallFrame, patch: string, actions = ""): void {
    this.#answered = call.id;
    const body = `,"redirects":true${updateBody(call.id, patch, actions)}`;
    this.#emit(updateFrame(this.#outbox.seq + 1, body), body);
    this.#redirected = { meaning: meaningOf(call), seq: this.#outbox.seq };
  }

  /** True for the second half of a double press whose first half has sent the browser elsewhere. */
  repeatsRedirect(call: CallFrame): boolean {
    const last = this.#redirected;
    return !!last && call.seen !== undefined && call.seen < last.seq && meaningOf(call) === last.meaning;
  }

  /** Sends an update that has only these fields, which are a feature's own. */
  tell(fields: object): void {
    this.#emit(JSON.stringify({ t: "update", seq: this.#outbox.seq + 1, ...fields }));
  }

  /** `hadTurn` is false for a call refused at the door, which may overtake calls that still wait. */
  error(ack: number | undefined, { code, message, fields, stack }: PublicError, hadTurn: boolean): void {
    if (ack !== undefined) this.#sender.runtime.counts.failedCalls++;
    if (hadTurn && ack !== undefined) this.#answered = ack;
    const details = { code, message, fields, stack: hadTurn ? stack : undefined };
    this.#emit(JSON.stringify({ t: "error", seq: this.#outbox.seq + 1, ack, ...details }));
  }

  /** A sleeping instance keeps no frames and hears no channels. */
  sleep(): void {
    this.forgetFrames();
    this.lost = true;
  }

  /** The next join gets a snapshot, whatever it has seen. */
  forgetFrames(): void {
    this.#outbox.clear();
    this.#slept = true;
  }

  /** Frees the replay buffer. A browser that is attached and keeps up has those frames already, so it loses nothing. */
  shedFrames(): void {
    if (this.link) this.#outbox.clear();
    else this.forgetFrames();
  }

  toRecord(): DeliveryRecord {
    return {
      tab: this.#tab ?? null,
      answered: this.#answered,
      lost: this.lost,
      outbox: this.#outbox.toRecord(),
      ...(this.lost && this.#reach < this.#outbox.seq && { reach: this.#reach }),
    };
  }

  /** Calls that were queued but never had their turn are forgotten, so they are taken again when the browser repeats them. */
  restore(record: DeliveryRecord, lost: boolean): void {
    this.#tab = record.tab ?? undefined;
    this.#received = this.#answered = record.answered;
    this.lost = record.lost || lost;
    this.#outbox.restore(record.outbox);
    this.#reach = record.reach ?? this.#outbox.seq;
  }

  #emit(frame: string, kept = frame): void {
    this.#outbox.add(kept);
    if (this.link) this.#sent = this.#reach = this.#outbox.seq;
    if (this.#tab === "") this.#outbox.confirm(this.#outbox.seq);
    if (this.link) this.#send(this.link, frame);
    // The next join gets a snapshot in any case.
    else if (this.#slept) this.#outbox.clear();
  }

  #send(link: Link, frame: string): void {
    const { keeper } = this.#sender;
    if (keeper) keeper.whenStored((stored) => stored && link.send(frame));
    else link.send(frame);
  }
}
