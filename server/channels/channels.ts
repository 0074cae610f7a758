import { quote } from "../errors.ts";
import type { Instance } from "../instance/instance.ts";
import type { Work } from "../instance/mailbox.ts";
import { methodSource, runMethod } from "../methods/run-method.ts";
import type { Runtime } from "../runtime.ts";
import type { ChannelMessage } from "./message.ts";

type ToSubscribers = Extract<ChannelMessage, { channel: string }>;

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
    } else if ("channel" in message && instance.isIn(message.channel) && canRun(instance, message)) {
      instance.post(toWork(message));
    }
  }
}

const canRun = (instance: Instance, message: ToSubscribers) =>
  !("method" in message) || instance.behaviour.methods.has(message.method);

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
