// The browser's half of the delivery promise: each call and frame counts once, and in order.
// This folder knows no DOM, so the simulation runs this very code.
import {
  type ErrorFrame,
  type JoinedFrame,
  type PageData,
  PROTOCOL_VERSION,
  type ServerFrame,
  type UpdateFrame,
} from "../../packages/protocol/frames.ts";
import type { JsonMap } from "../../packages/protocol/json.ts";
import { createLink, type Socket } from "./link.ts";

export type Status = "connecting" | "connected" | "reconnecting" | "closed";
export type Failure = Pick<ErrorFrame, "message" | "fields" | "stack"> & { readonly code: string };
/** Undefined lets a call go. While it has to wait, so do all that were made after it. */
export type Admission = "wait" | Failure | undefined;

export interface Call {
  readonly method: string;
  /** As JSON. */
  readonly req: string;
  /** Given when it is first sent. From then on the server may have run it. */
  id?: number;
}

export interface Page<Made extends Call> {
  openSocket(): Socket;
  url(): string;
  /** A promise while the page cannot take frames. It gets each one as it arrives. */
  busy(arrived?: ServerFrame): Promise<unknown> | undefined;
  onStatus(status: Status): void;
  /** Comes before anything else that a socket brings is shown. */
  onBuild(build: string): void;
  onJoined?(owner: string | undefined): void;
  /** Asked before a call is first sent, and again after each frame or `proceed` while it says to wait. */
  admit?(call: Made): Admission;
  /** `answered` are the calls that ran while their answers were lost. */
  onSnapshot(state: JsonMap, answered: Made[]): void;
  onUpdate(frame: UpdateFrame, answered: Made[]): void;
  onFailure(failure: Failure, call?: Made): void;
  /** A call was settled after `finish`, when this is no longer the page on show. */
  onLeftBehind(failure: Failure | undefined, call: Made, frame?: UpdateFrame): void;
  /** The instance is gone. Resolves to the id of a newly rendered one, or to nothing if a join is to make one. */
  restart(): Promise<string | undefined>;
  /** Calls made in here go to the new instance ahead of those that were waiting. */
  onRestarted(): void;
}

export interface Connection<Made extends Call> {
  call(call: Made): void;
  proceed(): void;
  /** Connects at once if the link is down or in doubt. */
  wake(force?: boolean): void;
  /** Lets go of the socket until `wake`. */
  pause(): void;
  /** Delivers the calls that are still waiting, without touching the page, and then closes. */
  finish(): void;
  pageId(): string | undefined;
  /** What another document needs to take over, or false while calls are unanswered. */
  handOver(): readonly [page: string, tab: string] | false;
}

const CONFIRM_EVERY = 32;

/** With `formerTab`, it takes over from the document that this one replaced, and starts from a snapshot. */
export function connect<Made extends Call>(
  shownPage: Page<Made>,
  { page: pageId, owner }: PageData = {},
  formerTab?: string,
): Connection<Made> {
  let page = shownPage;
  let needsSnapshot = !!formerTab;
  const tab = formerTab ?? crypto.getRandomValues(new Uint32Array(3)).join("");
  /** Unanswered calls in order. The first `sentCount` have been sent on this socket. */
  const calls: Made[] = [];
  let sentCount = 0;
  let lastId = 0;
  let seen = 0;
  let confirmed = 0;
  /** Set while this socket is joined. */
  let terms: JoinedFrame | undefined;
  let status: Status | undefined;
  let endedBy: Failure | undefined;
  let isGone = false;
  let isRestarting = false;
  /** The frames that are replayed ahead of `joined`, which says what release they are from. */
  let replayed: ServerFrame[] = [];

  const link = createLink({
    openSocket() {
      if (!isGone) return page.openSocket();
      if (!isRestarting) restart();
      return undefined;
    },
    busy: page.busy,
    beatMs: () => terms?.heartbeatMs,
    onOpen: () =>
      send({
        t: "join",
        v: PROTOCOL_VERSION,
        url: page.url(),
        page: pageId,
        owner,
        tab,
        seen: needsSnapshot ? undefined : seen,
        backlog: calls.length,
      }),
    onFrame(frame) {
      if (!terms && frame.t !== "joined" && "seq" in frame) replayed.push(frame);
      else receive(frame);
      sendCalls();
    },
    onDown() {
      terms = undefined;
      sentCount = 0;
      replayed = [];
      if (status === "connected") setStatus("reconnecting");
    },
  });

  function setStatus(next: Status): void {
    if (status === next) return;
    status = next;
    page.onStatus(next);
  }

  async function restart(): Promise<void> {
    isRestarting = true;
    try {
      pageId = await page.restart();
    } catch {
      link.retry();
      return;
    } finally {
      isRestarting = false;
    }
    isGone = false;
    lastId = seen = confirmed = 0;
    const waiting = calls.splice(0);
    page.onRestarted();
    calls.push(...waiting);
    link.open();
  }

  function send(frame: object): void {
    link.send(JSON.stringify(frame));
  }

  function confirm(): void {
    confirmed = seen;
    send({ t: "seen", seen });
  }

  function sendCalls(): void {
    while (terms && sentCount < Math.min(calls.length, terms.window)) {
      const call = calls[sentCount] as Made;
      const admission = call.id ? undefined : page.admit?.(call);
      if (admission === "wait") return;
      if (admission) {
        fail((other) => other === call, admission);
        continue;
      }
      const id = call.id ?? lastId + 1;
      const text = `{"t":"call","id":${id},"method":${JSON.stringify(call.method)},"req":${call.req},"seen":${seen}}`;
      const limit = terms.maxBytes;
      // A character takes at most three bytes, so most calls need no exact count.
      if (!call.id && limit && text.length * 3 > limit && new Blob([text]).size > limit) {
        fail((other) => other === call, { code: "too_large", message: `The call is over ${limit} bytes.` });
        continue;
      }
      call.id = id;
      lastId = Math.max(lastId, id);
      sentCount++;
      confirmed = seen;
      link.send(text);
    }
  }

  /** Removes the calls that match and returns them. */
  function take(matches: (call: Made) => unknown): Made[] {
    const taken = calls.filter(matches);
    for (const call of taken) {
      const index = calls.indexOf(call);
      calls.splice(index, 1);
      if (index < sentCount) sentCount--;
    }
    return taken;
  }

  function fail(matches: (call: Made) => unknown, failure: Failure): void {
    for (const call of take(matches)) page.onFailure(failure, call);
  }

  const answeredBy = (frame: UpdateFrame | ErrorFrame) => (call: Made) => call.id && call.id === frame.ack;

  function receive(frame: ServerFrame): void {
    if (frame.t === "ping") confirm();
    else if (frame.t === "joined") join(frame);
    else if (!frame.seq) end(frame as ErrorFrame);
    else if (frame.seq > seen + 1) link.retry();
    else if (frame.seq > seen) {
      seen++;
      if (frame.ack) link.resetBackOff();
      if (frame.t === "update") page.onUpdate(frame, take(answeredBy(frame)));
      else if (frame.ack) fail(answeredBy(frame), frame);
      else page.onFailure(frame);
      if (terms && seen - confirmed >= CONFIRM_EVERY) confirm();
    }
  }

  function join(frame: JoinedFrame): void {
    if (terms) return;
    page.onBuild(frame.build);
    const ownReplay = replayed;
    // A gap drops the socket, and so does the last answer to a page that has been left.
    for (const each of ownReplay) if (replayed === ownReplay) receive(each);
    if (replayed !== ownReplay) return;
    replayed = [];
    pageId = frame.page;
    owner = frame.owner;
    if (frame.state) {
      seen = frame.seq;
      for (const failure of frame.failed ?? []) fail(answeredBy(failure), failure);
      page.onSnapshot(
        frame.state,
        take((call) => call.id && call.id <= frame.ack),
      );
    }
    terms = frame;
    needsSnapshot = false;
    lastId = Math.max(lastId, frame.ack);
    page.onJoined?.(owner);
    // A call that itself breaks the link, say at a proxy's size limit, must not reset the back-off.
    if (!calls.length) link.resetBackOff();
    setStatus("connected");
  }

  /** Handles an error about the connection itself. */
  function end(failure: ErrorFrame): void {
    if (failure.code === "page_gone") {
      isGone = true;
      link.retry();
      fail((call) => call.id, { ...failure, message: "The page started afresh. This call may or may not have run." });
    } else if (["replaced", "disconnected", "unauthorized", "bad_version"].includes(failure.code)) {
      endedBy = failure;
      setStatus("closed");
      link.pause();
      page.onFailure(failure);
      fail(() => true, failure);
    } else page.onFailure(failure);
  }

  setStatus("connecting");
  link.open();
  return {
    call(call) {
      if (endedBy) page.onFailure(endedBy, call);
      else calls.push(call);
      sendCalls();
    },
    proceed: sendCalls,
    wake(force) {
      if (!endedBy) link.wake(force);
    },
    pause: link.pause,
    finish() {
      const leave = (failure: Failure | undefined, settled: (Made | undefined)[], frame?: UpdateFrame) => {
        for (const call of settled) if (call) shownPage.onLeftBehind(failure, call, frame);
        if (!calls.length) link.pause();
      };
      page = {
        ...shownPage,
        onStatus() {},
        onBuild() {},
        onJoined() {},
        onSnapshot: (_state, answered) => leave(undefined, answered),
        onUpdate: (frame, answered) => leave(undefined, answered, frame),
        onFailure: (failure, call) => leave(failure, [call]),
        restart() {
          fail(() => true, { code: "page_gone", message: "The page was left." });
          return new Promise(() => {});
        },
      };
      leave(undefined, []);
    },
    pageId: () => pageId,
    handOver: () => !calls.length && !!pageId && [pageId, tab],
  };
}
