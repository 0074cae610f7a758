import { checkChannel, methodMessage, resultMessage, type SharedResult } from "../channels/message.ts";
import { describe, Refusal } from "../errors.ts";
import type { AnyMethod, Req } from "../methods/method.ts";
import { noSuchMethod } from "../methods/method-table.ts";
import { nameOf, sealRequest } from "../methods/outgoing.ts";
import { readTracking, type TrackOptions } from "../presence/presence.ts";
import type { Identity } from "../settings.ts";
import type { Cancel } from "../timer.ts";
import { createStore, type Store } from "./store.ts";
import type { Turn } from "./turn.ts";

/** From the path: a string, or a list for `[...name]`. From a query or a form: a string, or a list if repeated. From JSON: anything. */
// biome-ignore lint/suspicious/noExplicitAny: a handler says which fields it expects by annotating this parameter
export type Params = Readonly<Record<string, any>>;

/** What a handler can reach. What it asks for happens when it commits, and not at all if it throws. */
export interface Context {
  readonly pageId: string;
  /** The path and query parameters of the page. */
  readonly params: Params;
  /** What `authenticate` returned. */
  readonly identity: Identity;
  /** Aborts when this handler fails or times out, and when the instance sleeps or ends. */
  readonly signal: AbortSignal;
  readonly store: Store;
  /** Queues a method of this page. Usable later too, from any callback. */
  readonly trigger: (method: AnyMethod | string, req?: Partial<Req>, delayMs?: number) => Cancel;
  /** Runs long work beside the mailbox. It reports through `trigger`. */
  readonly task: (work: (signal: AbortSignal) => unknown) => Cancel;
  readonly sub: (channel: string) => void;
  readonly unsub: (channel: string) => void;
  readonly channels: () => string[];
  /** Every subscriber runs the method on its own state. */
  readonly pub: (channel: string, method: AnyMethod | string, req?: Partial<Req>) => void;
  /** Every subscriber gets the same result. */
  readonly broadcast: (channel: string, result: SharedResult) => void;
  /** Shows this tab as present in a channel, and keeps the list of all who are in the state. Call it again to change `meta`. */
  readonly track: (channel: string, options: TrackOptions) => void;
  readonly untrack: (channel: string) => void;
  /** `app.disconnect`, once this handler has committed. */
  readonly disconnect: (matches: (identity: Identity) => unknown) => void;
}

export function checkPredicate<Predicate>(matches: Predicate): Predicate {
  if (typeof matches === "function") return matches;
  throw new TypeError(`disconnect takes a function (identity) => boolean, but got ${describe(matches)}.`);
}

let readTurn: (context: Context) => Turn;

/** The turn behind a context, for the built-in methods. */
export function turnOf(context: Context): Turn {
  if (!(context instanceof HandlerContext)) {
    throw new TypeError("A built-in method needs the ctx of a running handler.");
  }
  return readTurn(context);
}

/** The members are getters, so `const { trigger } = ctx` works and a handler pays only for those that it uses. */
export class HandlerContext implements Context {
  readonly #turn: Turn;
  /** Channels to track once the turn commits. */
  #tracked: Set<string> | undefined;

  static {
    readTurn = (context) => (context as HandlerContext).#turn;
  }

  constructor(turn: Turn) {
    this.#turn = turn;
  }

  get pageId() {
    return this.#turn.instance.id;
  }

  get params() {
    return this.#turn.instance.params;
  }

  get identity() {
    return this.#turn.instance.identity;
  }

  get signal() {
    return this.#turn.signal;
  }

  get store() {
    return createStore(this.#turn);
  }

  get trigger(): Context["trigger"] {
    return (method, req, delayMs = 0) => {
      const { behaviour, background } = this.#turn.instance;
      const name = nameOf(method, "ctx.trigger");
      if (!behaviour.methods.has(name)) throw new TypeError(`ctx.trigger: ${noSuchMethod(behaviour, name, "server")}`);
      if (!Number.isFinite(delayMs)) {
        throw new TypeError(`ctx.trigger takes a delay in milliseconds, but got ${describe(delayMs)}.`);
      }
      const sealed = sealRequest(req, "ctx.trigger");
      return this.#startOnCommit(() => background.trigger(name, sealed, delayMs));
    };
  }

  get task(): Context["task"] {
    return (work) => {
      if (typeof work !== "function") throw new TypeError(`ctx.task takes a function, but got ${describe(work)}.`);
      return this.#startOnCommit(() => this.#turn.instance.background.task(work));
    };
  }

  get sub(): Context["sub"] {
    return (channel) => this.#turn.setMembership(checkChannel(channel), true);
  }

  get unsub(): Context["unsub"] {
    return (channel) => this.#turn.setMembership(checkChannel(channel), false);
  }

  get channels(): Context["channels"] {
    return () => this.#turn.channels();
  }

  get pub(): Context["pub"] {
    return (channel, method, req) => this.#turn.publish(methodMessage(channel, method, req));
  }

  get broadcast(): Context["broadcast"] {
    return (channel, result) => this.#turn.publish(resultMessage(channel, result));
  }

  get track(): Context["track"] {
    const { instance } = this.#turn;
    const { presence, settings } = instance.runtime;
    return (channel, options) => {
      const tracking = readTracking(instance, options);
      this.#tracked ??= new Set();
      const channels = new Set([...(instance.tracked?.keys() ?? []), ...this.#tracked, checkChannel(channel)]);
      if (channels.size > settings.limits.maxChannels) {
        throw new Refusal(
          "too_many_channels",
          `Cannot track another channel: maxChannels is ${settings.limits.maxChannels}.`,
        );
      }
      this.#tracked.add(channel);
      this.#turn.onCommit(() => {
        this.#tracked?.delete(channel);
        presence.track(instance, channel, tracking);
      });
    };
  }

  get untrack(): Context["untrack"] {
    const { instance } = this.#turn;
    return (channel) => this.#turn.onCommit(() => instance.runtime.presence.track(instance, channel, undefined));
  }

  get disconnect(): Context["disconnect"] {
    const { instance } = this.#turn;
    return (matches) => {
      checkPredicate(matches);
      this.#turn.onCommit(() =>
        instance.runtime.disconnect(matches).catch((error) => instance.logFailure("ctx.disconnect", error)),
      );
    };
  }

  #startOnCommit(start: () => Cancel): Cancel {
    let cancelled = false;
    let cancel: Cancel | undefined;
    this.#turn.onCommit(() => {
      if (!cancelled) cancel = start();
    });
    return () => {
      cancelled = true;
      cancel?.();
    };
  }
}
