import type { JsonMap } from "../packages/protocol/json.ts";
import type { DomAction } from "./dom/trees.ts";
import { BadResult, describe, quote } from "./errors.ts";
import type { Instance } from "./instance/instance.ts";
import type { Work } from "./instance/mailbox.ts";
import { nameOf, sealRequest } from "./methods/outgoing.ts";
import { readResult } from "./methods/result.ts";
import { methodSource, runMethod } from "./methods/run-method.ts";
import type { RosterMessage } from "./presence/roster.ts";
import type { Runtime } from "./runtime.ts";

/** The channel that every instance is in. */
export const EVERYONE = "clients";

export const MAX_NAME_LENGTH = 256;

export type SharedResult = readonly [diffs: object, actions?: readonly DomAction[]];

/** What a backend carries. All of it is JSON. */
export type ChannelMessage =
  | { readonly channel: string; readonly method: string; readonly req: JsonMap; readonly fromBrowser: boolean }
  | { readonly channel: string; readonly diffs: JsonMap; readonly actions?: string }
  /** A trigger from a callback that stayed behind when its instance moved to another process. */
  | { readonly page: string; readonly method: string; readonly req: JsonMap; readonly delayMs: number }
  | RosterMessage;

type ToSubscribers = Extract<ChannelMessage, { channel: string }>;

export function isChannelName(value: unknown): value is string {
  return typeof value === "string" && value !== "" && value.length <= MAX_NAME_LENGTH;
}

export function checkChannel(channel: unknown): string {
  if (isChannelName(channel)) return channel;
  throw new TypeError(
    `A channel's name is a string of 1 to ${MAX_NAME_LENGTH} characters, but got ${describe(channel)}.`,
  );
}

/** Which instances of this process listen to which channel. */
export class Channels {
  readonly #listeners = new Map<string, Set<Instance>>();
  readonly #runtime: Runtime;

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
  }

  get count(): number {
    return this.#listeners.size;
  }

  add(channel: string, instance: Instance): void {
    const listeners = this.#listeners.get(channel);
    if (listeners) listeners.add(instance);
    else this.#listeners.set(channel, new Set([instance]));
  }

  remove(channel: string, instance: Instance): void {
    const listeners = this.#listeners.get(channel);
    if (listeners?.delete(instance) && listeners.size === 0) this.#listeners.delete(channel);
  }

  deliver(message: ChannelMessage): void {
    if ("roster" in message) {
      this.#runtime.presence.roster.hear(message);
      return;
    }
    if ("page" in message) {
      this.#runtime.registry.get(message.page)?.background.trigger(message.method, message.req, message.delayMs);
      return;
    }
    const listeners = this.#listeners.get(message.channel);
    if (!listeners) return;
    const work = toWork(message);
    for (const instance of listeners) if (canRun(instance, message)) instance.post(work);
  }

  /** For an instance that was on its way here when the message came. */
  deliverTo(instance: Instance, message: ChannelMessage): void {
    if ("page" in message) {
      if (message.page === instance.id) this.deliver(message);
    } else if ("channel" in message && instance.isIn(message.channel) && canRun(instance, message))
      instance.post(toWork(message));
  }
}

const canRun = (instance: Instance, message: ToSubscribers) =>
  !("method" in message) || instance.behaviour.methods.has(message.method);

export function methodMessage(channel: unknown, method: unknown, req: unknown, fromBrowser = false): ChannelMessage {
  return { channel: checkChannel(channel), method: nameOf(method, "pub"), req: sealRequest(req, "pub"), fromBrowser };
}

export function resultMessage(channel: unknown, result: unknown): ChannelMessage {
  if (!Array.isArray(result) || result.length > 2) {
    throw new BadResult(`broadcast takes [diffs] or [diffs, actions], but got ${describe(result)}.`);
  }
  const change = readResult(result[1] === undefined ? result.slice(0, 1) : result, "broadcast");
  return { channel: checkChannel(channel), diffs: change?.diffs ?? {}, actions: change?.actions };
}

/** One item serves every subscriber. Each checks at its turn that it has not left the channel meanwhile. */
function toWork(message: ToSubscribers): Work {
  const { channel } = message;
  if ("diffs" in message) {
    const change = { diffs: message.diffs, actions: message.actions, encoded: new Map() };
    return {
      source: `A broadcast on ${quote(channel)}`,
      run: ({ instance }) => (instance.isIn(channel) ? change : undefined),
    };
  }
  return {
    source: methodSource(message.method),
    run(turn) {
      const method = turn.instance.behaviour.methods.get(message.method);
      if (!method || (method.internal && message.fromBrowser) || !turn.instance.isIn(channel)) return undefined;
      return runMethod(method, message.req, turn);
    },
  };
}
