import type { CallFrame, JoinFrame } from "../../packages/protocol/frames.ts";
import type { DeliveryRecord } from "../backend/record.ts";
import { type PublicError, Refusal } from "../errors.ts";
import { fromBrowser } from "../methods/from-browser.ts";
import { noSuchMethod } from "../methods/method-table.ts";
import { methodSource, runMethod } from "../methods/run-method.ts";
import { type JoinEvent, joinEvents } from "../observe.ts";
import { ownerMark } from "../socket/owner.ts";
import type { Instance } from "./instance.ts";
import { announceConnection } from "./on-connect.ts";
import { Outbox } from "./outbox.ts";
import { RateLimit } from "./rate-limit.ts";
import { updateBody, updateFrame } from "./update-frame.ts";

/** An instance's view of the socket that is attached to it. */
export interface Link {
  send(frame: string): void;
  /** Closes the socket. With a refusal the browser is told why; without one it just connects again. */
  close(refusal?: Refusal): void;
}

/** The most calls that the client leaves unanswered, so that a long offline queue never fills the mailbox. */
const MAX_WINDOW = 500;

/** Keeps the promise between one instance and its browser: each call runs once and each frame arrives once, in order. */
export class Delivery {
  link: Link | undefined;
  /** From the first join until an `onConnect` commits. Till then there is nothing for one to resume. */
  awaitsFirstConnect = false;
  readonly rate: RateLimit;
  readonly #instance: Instance;
  readonly #outbox: Outbox;
  /** The document that joined: undefined before the first join, "" for a client that cannot resume. */
  #tab: string | undefined;
  /** The highest call id that was queued or refused. */
  #received = 0;
  /** The highest call id that has had its turn. */
  #answered = 0;
  /** The `seq` of the last frame handed to a socket. */
  #sent = 0;
  /** Triggers or channel messages were lost, and `onConnect` has yet to be told. */
  #lost = false;
  #slept = false;

  constructor(instance: Instance) {
    this.#instance = instance;
    this.#outbox = new Outbox(instance.runtime.settings.limits);
    this.rate = new RateLimit(instance.runtime.settings.limits.callsPerSecond);
  }

  /** False for a copy of the document, such as a duplicated tab: it has the page id but needs an instance of its own. */
  admits({ tab }: JoinFrame): boolean {
    return tab === undefined || this.#tab === undefined || this.#tab === tab;
  }

  attach(link: Link, { tab = "", seen, backlog = 0 }: JoinFrame): void {
    const { heartbeatMs, limits } = this.#instance.runtime.settings;
    const wasJoined = this.#tab !== undefined;
    if (!wasJoined) this.awaitsFirstConnect = true;
    const sameTab = tab !== "" && tab === this.#tab;
    const older = this.link;
    this.link = link;
    older?.close(sameTab ? undefined : new Refusal("replaced", "A newer socket has joined this page."));
    if (!sameTab) this.#received = this.#answered = 0;
    this.#tab = tab;
    this.rate.allowBacklog(backlog);

    const replay = seen === undefined || this.#slept ? undefined : this.#outbox.since(seen);
    const missed = this.#lost || (!replay && (sameTab || (seen ?? this.#sent) !== this.#outbox.seq));
    // The replay comes first, so the client knows every answer before it sends its unanswered calls again.
    for (const frame of replay ?? []) this.#send(link, frame);
    const joined = {
      t: "joined",
      page: this.#instance.id,
      owner: ownerMark(this.#instance.identity),
      state: replay ? undefined : this.#instance.view,
      seq: this.#outbox.seq,
      ack: this.#answered,
      failed: replay || !sameTab ? undefined : this.#outbox.failures().map((frame) => JSON.parse(frame)),
      build: this.#instance.behaviour.build,
      heartbeatMs,
      maxBytes: limits.maxMessageBytes,
      window: Math.min(Math.ceil(limits.maxQueue), MAX_WINDOW),
    };
    this.#send(link, JSON.stringify(joined));
    this.#sent = this.#outbox.seq;
    this.#lost = this.#slept = false;
    const { id: pageId, url, runtime } = this.#instance;
    runtime.counts.joins++;
    if (joinEvents.hasSubscribers) joinEvents.publish({ pageId, url, resumed: wasJoined, missed } satisfies JoinEvent);
    announceConnection(this.#instance, missed);
  }

  confirm(seen: number): void {
    this.#outbox.confirm(seen);
  }

  /** Takes a call from the browser. With `refusal`, the frame was already found wanting. */
  call({ id, method: name, req = {} }: CallFrame, refusal?: Refusal): void {
    if (id <= this.#received) {
      if (!this.#tab) this.error(id, new Refusal("bad_frame", `Call ids must count up; ${id} does not.`), false);
      return;
    }
    this.#received = id;
    this.#instance.runtime.counts.calls++;
    const { behaviour } = this.#instance;
    const method = behaviour.methods.get(name);
    const refused =
      refusal ??
      this.rate.take() ??
      this.#instance.request({
        source: methodSource(method ? name : "?"),
        ack: id,
        run: (turn) => {
          if (!method || method.internal) throw new Refusal("unknown_method", noSuchMethod(behaviour, name, "browser"));
          turn.calledByBrowser = name;
          return runMethod(method, fromBrowser(req, method, turn.instance), turn);
        },
      });
    if (refused) this.error(id, refused, false);
  }

  /** Sends the outcome of a commit. `patch` and `actions` are JSON already. */
  update(ack: number | undefined, patch = "", actions = ""): void {
    if (ack !== undefined) this.#answered = ack;
    else if (!patch && !actions) return;
    const body = updateBody(ack, patch, actions);
    this.#emit(updateFrame(this.#outbox.seq + 1, body), body);
  }

  /** `hadTurn` is false for a call refused at the door, which may overtake calls that still wait. */
  error(ack: number | undefined, { code, message, fields, stack }: PublicError, hadTurn: boolean): void {
    if (ack !== undefined) this.#instance.runtime.counts.failedCalls++;
    if (hadTurn && ack !== undefined) this.#answered = ack;
    const details = { code, message, fields, stack: hadTurn ? stack : undefined };
    this.#emit(JSON.stringify({ t: "error", seq: this.#outbox.seq + 1, ack, ...details }));
  }

  /** Notes that the page has missed something. False if that was known. */
  noteLoss(): boolean {
    if (this.#lost) return false;
    this.#lost = true;
    if (this.link) {
      this.#instance.mailbox.whenIdle().then(() => {
        if (!this.link || !this.#lost) return;
        this.#lost = false;
        announceConnection(this.#instance, true);
      });
    }
    return true;
  }

  /** A sleeping instance keeps no frames and hears no channels. */
  sleep(): void {
    this.#outbox.clear();
    this.#lost = this.#slept = true;
  }

  toRecord(): DeliveryRecord {
    return {
      tab: this.#tab ?? null,
      answered: this.#answered,
      lost: this.#lost,
      awaitsFirstConnect: this.awaitsFirstConnect,
      outbox: this.#outbox.toRecord(),
    };
  }

  /** Calls that were queued but never had their turn are forgotten, so they are taken again when the browser repeats them. */
  restore(record: DeliveryRecord, lost: boolean): void {
    this.#tab = record.tab ?? undefined;
    this.#received = this.#answered = record.answered;
    this.#lost = record.lost || lost;
    this.awaitsFirstConnect = record.awaitsFirstConnect;
    this.#outbox.restore(record.outbox);
  }

  #emit(frame: string, kept = frame): void {
    this.#outbox.add(kept);
    if (this.link) this.#sent = this.#outbox.seq;
    if (this.#tab === "") this.#outbox.confirm(this.#outbox.seq);
    if (this.link) this.#send(this.link, frame);
  }

  #send(link: Link, frame: string): void {
    const { keeper } = this.#instance;
    if (keeper) keeper.whenStored((stored) => stored && link.send(frame));
    else link.send(frame);
  }
}
