import { quote } from "../../platform/errors.ts";
import type { Cell } from "../instance/cell.ts";
import type { Instance } from "../instance/instance.ts";
import { methodSource, runMethod } from "../instance/run-method.ts";
import type { Work } from "../instance/work.ts";
import { type ChannelMessage, channelTopic } from "../methods/message.ts";
import type { Runtime } from "./runtime.ts";

type ToSubscribers = Extract<ChannelMessage, { channel: string }>;

/** Which cells of this process listen to which channel. */
export class Channels {
  readonly #listeners = new Map<string, Set<Cell>>();
  readonly #runtime: Runtime;
  readonly #topics = new Set<string>();
  #onTopic: ((topic: string, isOn: boolean) => void) | undefined;

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
  }

  get count(): number {
    return this.#listeners.size;
  }

  add(channel: string, cell: Cell): void {
    const listeners = this.#listeners.get(channel);
    if (listeners) listeners.add(cell);
    else {
      this.#listeners.set(channel, new Set([cell]));
      this.follow(channelTopic(channel), true);
    }
  }

  remove(channel: string, cell: Cell): void {
    const listeners = this.#listeners.get(channel);
    if (!listeners?.delete(cell) || listeners.size > 0) return;
    this.#listeners.delete(channel);
    this.follow(channelTopic(channel), false);
  }

  /** Says whether this process wants the messages of a topic, from this moment on. */
  follow(topic: string, isOn: boolean): void {
    if (isOn === this.#topics.has(topic)) return;
    if (isOn) this.#topics.add(topic);
    else this.#topics.delete(topic);
    this.#onTopic?.(topic, isOn);
  }

  /** Tells the backend of the topics that are wanted now, and of each change. */
  reportTopics(onTopic: (topic: string, isOn: boolean) => void): void {
    this.#onTopic = onTopic;
    for (const topic of this.#topics) onTopic(topic, true);
  }

  deliver(message: ChannelMessage): void {
    if ("page" in message) {
      const [cell, name = ""] = this.#runtime.registry.get(message.page)?.resolve(message.method) ?? [];
      cell?.background.trigger(name, message.req, message.delayMs);
      return;
    }
    if (!("channel" in message)) {
      for (const service of this.#runtime.services) service.hear?.(message);
      return;
    }
    const listeners = this.#listeners.get(message.channel);
    if (!listeners) return;
    const work = toWork(message);
    for (const cell of listeners) if (canRun(cell, message)) cell.post(work);
  }

  /** For an instance that was on its way here when the message came. */
  deliverTo(instance: Instance, message: ChannelMessage): void {
    if ("page" in message) {
      if (message.page === instance.id) this.deliver(message);
    } else if ("channel" in message) {
      const work = toWork(message);
      for (const cell of instance.cells) if (cell.isIn(message.channel) && canRun(cell, message)) cell.post(work);
    }
  }
}

const canRun = (cell: Cell, message: ToSubscribers) =>
  !("method" in message) || cell.isUnclaimed || cell.behaviour.methods.has(message.method);

/** One item serves every subscriber. Each checks at its turn that it has not left the channel meanwhile. */
function toWork(message: ToSubscribers): Work {
  const { channel } = message;
  const cause = {};
  if ("diffs" in message) {
    const change = { diffs: message.diffs, actions: message.actions, encoded: new Map() };
    return {
      source: `A broadcast on ${quote(channel)}`,
      cause,
      run: ({ cell }) => (cell.isIn(channel) ? change : undefined),
    };
  }
  return {
    source: methodSource(message.method),
    cause,
    run(turn) {
      const method = turn.cell.behaviour.methods.get(message.method);
      if (!method || (method.internal && message.fromBrowser) || !turn.cell.isIn(channel)) return undefined;
      return runMethod(method, message.req, turn);
    },
  };
}
