import type { JsonMap } from "../../packages/protocol/json.ts";
import { methodSource, runMethod } from "../methods/run-method.ts";
import { after, type Cancel } from "../timer.ts";
import type { Instance } from "./instance.ts";

interface Trigger {
  readonly method: string;
  readonly req: JsonMap;
  readonly dueAt: number;
  /** Set while it waits for its time. */
  cancelTimer?: Cancel;
  queued?: boolean;
}

/** What a page instance has going on beside its mailbox: triggers that have yet to run, and tasks. */
export class Background {
  readonly #instance: Instance;
  readonly #triggers = new Set<Trigger>();
  readonly #tasks = new Set<AbortController>();
  #awake: AbortController | undefined;

  constructor(instance: Instance) {
    this.#instance = instance;
  }

  /** Aborts when the instance next sleeps or ends. */
  get signal(): AbortSignal {
    if (!this.#instance.isAwake) return AbortSignal.abort();
    this.#awake ??= new AbortController();
    return this.#awake.signal;
  }

  trigger(method: string, req: JsonMap, delayMs: number): Cancel {
    const trigger: Trigger = { method, req, dueAt: Date.now() + delayMs };
    const { phase, runtime } = this.#instance;
    if (phase === "asleep" && this.#triggers.size >= runtime.settings.limits.maxQueue) this.#instance.overflow();
    else if (phase !== "ended") {
      this.#triggers.add(trigger);
      if (phase !== "asleep") this.#arm(trigger, delayMs);
    }
    return () => {
      trigger.cancelTimer?.();
      this.#triggers.delete(trigger);
    };
  }

  task(work: (signal: AbortSignal) => unknown): Cancel {
    const controller = new AbortController();
    const { signal } = controller;
    if (this.#instance.isAwake) {
      this.#tasks.add(controller);
      Promise.resolve()
        .then(() => signal.aborted || work(signal))
        .catch((error) => signal.aborted || this.#instance.logFailure("A task", error))
        .finally(() => this.#tasks.delete(controller));
    }
    return () => controller.abort();
  }

  /** Aborts tasks and stops timers. The triggers are kept for `resume`. */
  pause(): void {
    for (const trigger of this.#triggers) trigger.cancelTimer?.();
    for (const task of this.#tasks) task.abort();
    this.#awake?.abort();
    this.#awake = undefined;
  }

  resume(): void {
    const now = Date.now();
    const waiting = [...this.#triggers].filter((trigger) => !trigger.queued).sort((a, b) => a.dueAt - b.dueAt);
    for (const trigger of waiting) this.#arm(trigger, trigger.dueAt - now);
  }

  #arm(trigger: Trigger, delayMs: number): void {
    if (delayMs > 0) trigger.cancelTimer = after(delayMs, () => this.#queue(trigger));
    else this.#queue(trigger);
  }

  #queue(trigger: Trigger): void {
    const method = this.#instance.behaviour.methods.get(trigger.method);
    trigger.queued =
      method !== undefined &&
      this.#instance.post({
        source: methodSource(trigger.method),
        // It may have been cancelled while it waited in the mailbox.
        run: (turn) => (this.#triggers.delete(trigger) ? runMethod(method, trigger.req, turn) : undefined),
      });
    if (!trigger.queued) this.#triggers.delete(trigger);
  }
}
