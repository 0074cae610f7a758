import { describe } from "../../platform/errors.ts";
import type { Cancel } from "../../platform/timer.ts";
import { select } from "../../values/whom.ts";
import type { Context } from "../methods/context.ts";
import { checkChannel, methodMessage, resultMessage } from "../methods/message.ts";
import { noSuchMethod } from "../methods/method-table.ts";
import { nameOf, sealRequest } from "../methods/outgoing.ts";
import { createStore } from "./store.ts";
import type { Turn } from "./turn.ts";

let readTurn: (context: Context) => Turn;

/** The turn behind a context, for features and built-in methods. */
export function turnOf(context: Context): Turn {
  if (!(context instanceof HandlerContext)) {
    throw new TypeError("A built-in method needs the ctx of a running handler.");
  }
  return readTurn(context);
}

/** Gives every context a member, made from its turn when a handler asks for it. */
export function addToContext(name: string, make: (turn: Turn) => unknown): void {
  Object.defineProperty(HandlerContext.prototype, name, {
    get(this: Context) {
      return make(readTurn(this));
    },
  });
}

/** Its type, with the members that features add. */
export interface HandlerContext extends Context {}

/** The members are getters, so `const { trigger } = ctx` works and a handler pays only for those that it uses. */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: addToContext supplies the members that the class lacks
export class HandlerContext {
  readonly #turn: Turn;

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

  get address() {
    return this.#turn.instance.address;
  }

  get connected() {
    return this.#turn.cell.phase === "attached";
  }

  get signal() {
    return this.#turn.signal;
  }

  get store() {
    return createStore(this.#turn);
  }

  get trigger(): Context["trigger"] {
    return (method, req, delayMs = 0) => {
      const { behaviour, background } = this.#turn.cell;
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
      return this.#startOnCommit(() => this.#turn.cell.background.task(work));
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

  get disconnect(): Context["disconnect"] {
    const { instance } = this.#turn;
    return (whom) => {
      const selection = select(whom, instance.runtime.settings.personOf);
      const run = () =>
        instance.runtime.disconnect(selection).catch((error) => instance.logFailure("ctx.disconnect", error));
      this.#turn.onCommit(() => this.#turn.trunk.whenFetched(run));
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
