import type { ClientFrame, JoinFrame } from "../../../packages/protocol/frames.ts";
import type { Link } from "../../core/delivery/delivery.ts";
import type { Instance } from "../../core/instance/instance.ts";
import { initialChange } from "../../core/instance/start.ts";
import type { Behaviour } from "../../core/methods/live.ts";
import { takeCall } from "../../core/runtime/call.ts";
import { join, leave } from "../../core/runtime/join.ts";
import { BrowserCookies } from "../../features/cookies/browser-cookies.ts";
import { GUARDED, type PublicError, Refusal, toPublicError } from "../../platform/errors.ts";
import { isPromise } from "../../platform/maybe-promise.ts";
import { after, type Cancel } from "../../platform/timer.ts";
import type { Identity } from "../../values/identity.ts";
import { ownerMark } from "../../values/identity.ts";
import { readQuery } from "../../values/query.ts";
import type { Elsewhere } from "../backend/backend.ts";
import type { ServerRuntime } from "../backend/server-runtime.ts";
import { findInstance } from "../backend/server-runtime.ts";
import { addressOf } from "../http/client-address.ts";
import { withoutView } from "../http/other-client.ts";
import type { CallerDetails } from "../http/visitor.ts";
import { GOING_AWAY, type Socket, type SocketListener } from "../transport/transport.ts";
import { askGuards, introduce, UNKNOWN_CALLER } from "./caller.ts";
import { type RefusedFrame, readFrame } from "./read-frame.ts";
import type { SendBatch } from "./send-batch.ts";
import { BEHIND_BYTES, Sockets } from "./sockets.ts";

const REFUSED = 1008;
const PING = '{"t":"ping"}';

/** One socket: reads its frames, and ties it to a page instance. */
export class Connection implements SocketListener, Link {
  readonly identity: Identity;
  readonly #socket: Socket;
  readonly #runtime: ServerRuntime;
  /** For HTML that Wirebind did not render. */
  readonly #behaviour: Behaviour;
  readonly #batch: SendBatch;
  readonly #share: Set<Connection>;
  readonly #isOutdated: boolean | undefined;
  /** Let go of at the join. */
  #details: CallerDetails;
  #instance: Instance | undefined;
  /** Frames that came between the join and its answer. */
  #early: { texts: string[]; bytes: number; cancelWait?: Cancel } | undefined;
  /** Set when the instance stays in another process. This one then only passes frames on. */
  #relay: SocketListener | undefined;
  #closed = false;
  /** The client answers ping frames. Others get the WebSocket's own pings, which a page's script cannot see. */
  #answersPings = false;
  #silentBeats = 0;
  #sentSinceBeat = false;

  constructor(
    socket: Socket,
    runtime: ServerRuntime,
    behaviour: Behaviour,
    identity: Identity,
    details = UNKNOWN_CALLER,
  ) {
    this.#details = details;
    this.#isOutdated = details.isOutdated;
    this.#socket = socket;
    this.#runtime = runtime;
    this.#behaviour = behaviour;
    this.identity = identity;
    const sockets = runtime.service(Sockets);
    this.#batch = sockets.batch;
    this.#share = sockets.add(this);
    if (runtime.stopping) this.close();
  }

  onText(text: string, bytes: number): void {
    if (this.#closed || this.#runtime.stopping) return;
    const { limits } = this.#runtime.settings;
    if (this.#relay) {
      this.#relay.onText(text, bytes);
      return;
    }
    this.onPong();
    if (!this.#early) {
      this.#handle(readFrame(text, bytes, limits));
      return;
    }
    this.#early.bytes += bytes;
    if (this.#early.texts.push(text) > limits.maxQueue || this.#early.bytes > limits.maxBufferedBytes) {
      this.close(new Refusal("queue_full", 'Too many frames came before "joined".'));
    }
  }

  onBinary(): void {
    this.#tell(new Refusal("bad_frame", "Frames must be text."));
  }

  /** A socket that never joins counts as silent, whatever it sends. */
  onPong(): void {
    this.#relay?.onPong();
    if (this.#instance || this.#early) this.#silentBeats = 0;
  }

  onClose(): void {
    this.#closed = true;
    this.#share.delete(this);
    this.#runtime.service(Sockets).forgetBehind(this);
    this.#early?.cancelWait?.();
    this.#relay?.onClose();
    if (this.#instance) leave(this.#instance, this);
  }

  send(frame: string): void {
    if (this.#closed) return;
    const waiting = this.#socket.bufferedBytes();
    if (waiting > this.#runtime.settings.limits.maxBufferedBytes) {
      this.#runtime.settings.logger.warn(
        { pageId: this.#instance?.id, code: "slow_reader" },
        "slow_reader: a socket was closed because more than maxBufferedBytes were waiting for it.",
      );
      this.cut();
      return;
    }
    if (waiting > BEHIND_BYTES) this.#runtime.service(Sockets).noteBehind(this, frame.length);
    this.#sentSinceBeat = true;
    this.#batch.send(this.#socket, this.#isOutdated ? withoutView(frame) : frame);
  }

  close(reason?: PublicError): void {
    if (this.#closed) return;
    if (reason) this.#tell(reason);
    this.onClose();
    this.#batch.flush();
    this.#socket.close(reason ? REFUSED : GOING_AWAY, reason?.code ?? "");
  }

  replace(): void {
    this.close(new Refusal("replaced", "A newer socket has joined this page."));
  }

  beat(): void {
    if (this.#relay) return;
    const isQuiet = this.#silentBeats > 0 || !this.#sentSinceBeat;
    if (++this.#silentBeats > 3) this.cut();
    else if (isQuiet && this.#answersPings) this.send(PING);
    else if (isQuiet) this.#socket.ping();
    this.#sentSinceBeat = false;
  }

  get queuedBytes(): number {
    return this.#socket.bufferedBytes();
  }

  /** Nothing is lost by this: when the reader comes back, it gets the replay or a snapshot. */
  cut(): void {
    this.onClose();
    this.#socket.terminate();
  }

  /** Sends an error that is about the socket, not the page, and so is never replayed. */
  #tell(error: PublicError, ack?: number): void {
    const stack = error instanceof Refusal ? undefined : error.stack;
    this.send(JSON.stringify({ t: "error", ack, code: error.code, message: error.message, stack }));
  }

  #handle(frame: ClientFrame | RefusedFrame): void {
    const instance = this.#instance;
    if (frame.t === "refused") {
      if (instance && frame.id) takeCall(instance, { t: "call", id: frame.id, method: "" }, frame.refusal);
      else if (frame.refusal.code === "bad_version") this.close(frame.refusal);
      else this.#tell(frame.refusal, frame.id);
    } else if (frame.t === "join") {
      if (instance) this.#tell(new Refusal("bad_frame", "This socket has joined already."));
      else this.#join(frame);
    } else if (!instance) {
      this.#tell(new Refusal("not_joined", 'Send a "join" frame first.'), frame.t === "call" ? frame.id : undefined);
    } else {
      if (frame.seen !== undefined) instance.delivery.confirm(frame.seen);
      if (frame.t === "call") takeCall(instance, frame);
    }
  }

  #join(frame: JoinFrame): void {
    this.#answersPings = frame.tab !== undefined;
    const { identity } = this;
    // The second is the mark of a page that was opened before the app had an `identityKey`.
    const isOwner = (mark: string) =>
      mark === ownerMark(this.#runtime.settings.personOf(identity)) || mark === ownerMark(identity);
    if (frame.owner !== undefined && !isOwner(frame.owner)) {
      this.close(new Refusal("unauthorized", "This page was opened by another user. Load it again."));
      return;
    }
    if (frame.page === undefined) {
      this.#startInstance(frame);
      return;
    }
    this.#early = { texts: [], bytes: 0 };
    const found = findInstance(this.#runtime, frame.page, this.identity, "socket");
    if (!isPromise(found)) this.#joinFound(found, frame);
    else {
      found.then(
        (late) => this.#closed || this.#joinFound(late, frame),
        (error) => this.close(error),
      );
    }
  }

  #joinFound(found: Instance | Elsewhere | undefined, frame: JoinFrame): void {
    if (found && "accept" in found) this.#passOn(found, frame);
    else if (found?.delivery.admits(frame)) this.#passGuards(found, frame);
    else this.close(new Refusal("page_gone", "This page instance has ended or belongs to another tab or user."));
  }

  #passGuards(instance: Instance, frame: JoinFrame): void {
    const verdict = askGuards(instance, this.identity, this.#details, instance.params, instance.url);
    if (!verdict) this.#attachInTurn(instance, frame);
    verdict?.then(
      (isAllowed) => {
        if (isAllowed) this.#attachInTurn(instance, frame);
        else this.close(GUARDED);
      },
      () => this.close(new Refusal("unavailable", "A guard of this page failed. Try again.")),
    );
  }

  /** A join may cost a snapshot. So it draws on the scheduler's slice, and waits if its page has had too many of late. */
  #attachInTurn(instance: Instance, frame: JoinFrame): void {
    this.#runtime.scheduler.run(() => {
      if (this.#closed) return;
      const waitMs = instance.delivery.rate.resendWaitMs;
      // The instance may have moved, ended or been taken by another tab meanwhile. The next try finds that out.
      if (!instance.isResident || !instance.delivery.admits(frame) || this.#runtime.stopping) this.close();
      else if (waitMs === 0) this.#attach(instance, frame);
      else if (this.#early) this.#early.cancelWait = after(waitMs, () => this.#attachInTurn(instance, frame));
    });
  }

  #passOn(elsewhere: Elsewhere, frame: JoinFrame): void {
    const socket = this.#socket;
    this.#relay = elsewhere.accept(
      this.identity,
      this.#details,
    )({
      send: (text) => this.send(text),
      bufferedBytes: () => socket.bufferedBytes(),
      ping: () => socket.ping(),
      close: () => this.close(),
      terminate: () => this.cut(),
    });
    this.#early?.texts.unshift(JSON.stringify(frame));
    this.#readEarly();
  }

  #readEarly(): void {
    const texts = this.#early?.texts ?? [];
    this.#early = undefined;
    for (const text of texts) this.onText(text, Buffer.byteLength(text));
  }

  #startInstance(frame: JoinFrame): void {
    const { registry, budget, settings } = this.#runtime;
    const params = readQuery(/\?([^#]*)/.exec(frame.url)?.[1] ?? "");
    const address = addressOf(this.#details, settings);
    let instance: Instance;
    try {
      instance = registry.create({
        behaviour: this.#behaviour,
        url: frame.url,
        params,
        identity: this.identity,
        address,
      });
    } catch (error) {
      this.close(error as Refusal);
      return;
    }
    this.#early = { texts: [], bytes: 0 };
    introduce(instance, this.identity, this.#details);
    instance.page.request({
      source: "initialState",
      reportsFailure: true,
      run: initialChange,
      done: (failure) => {
        if (failure) this.close({ ...toPublicError(failure.error, "initialState", settings.dev), code: "join_failed" });
        else if (instance.phase === "ended") this.close();
        if (this.#closed) return registry.end(instance);
        budget.charge(instance);
        this.#attach(instance, { ...frame, seen: undefined });
      },
    });
  }

  #attach(instance: Instance, frame: JoinFrame): void {
    this.#instance = instance;
    introduce(instance, this.identity, this.#details);
    this.#details = UNKNOWN_CALLER;
    join(instance, this, frame);
    instance.page.findPart(BrowserCookies)?.announceAgain();
    this.#readEarly();
  }
}
