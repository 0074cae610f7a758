import type { JsonMap } from "../../../packages/protocol/json.ts";
import type { Cancel } from "../../platform/timer.ts";
import { seal } from "../../values/seal.ts";
import type { Cell } from "./cell.ts";
import { methodSource, runMethod } from "./run-method.ts";

export type TriggerRecord = { readonly method: string; readonly req: JsonMap; readonly dueAt: number };

interface Trigger {
  readonly id: string;
  readonly record: TriggerRecord;
  /** Set while it waits for its time. */
  cancelTimer?: Cancel;
  queued?: boolean;
}

/** What a cell has going on beside the mailbox: triggers that have yet to run, and tasks. */
export class Background {
  readonly #cell: Cell;
  readonly #triggers = new Set<Trigger>();
  readonly #tasks = new Set<AbortController>();
  #awake: AbortController | undefined;
  #isSignalLent = false;
  #lastId = 0;

  constructor(cell: Cell) {
    this.#cell = cell;
  }

  /** Aborts when the cell next sleeps or ends. */
  get signal(): AbortSignal {
    if (!this.#cell.isAwake) return AbortSignal.abort();
    this.#awake ??= new AbortController();
    return this.#awake.signal;
  }

  /** The same signal for app code, which from then on may be waiting on it. */
  lendSignal(): AbortSignal {
    this.#isSignalLent = this.#cell.isAwake;
    return this.signal;
  }

  get isInUse(): boolean {
    return this.#tasks.size > 0 || this.#isSignalLent;
  }

  trigger(method: string, req: JsonMap, delayMs: number): Cancel {
    const { instance, phase, isAwake } = this.#cell;
    const trigger: Trigger = {
      id: `t${++this.#lastId}`,
      record: { method, req, dueAt: instance.runtime.clock.now() + delayMs },
    };
    const { runtime } = instance;
    if (phase === "moved") instance.publish({ page: instance.id, method: this.#cell.addressOf(method), req, delayMs });
    else if (phase === "asleep" && this.#triggers.size >= runtime.settings.limits.maxQueue) instance.overflow();
    else if (phase !== "ended") {
      this.#triggers.add(trigger);
      if (isAwake) this.#arm(trigger, delayMs);
      instance.keeper?.changed();
    }
    return () => {
      trigger.cancelTimer?.();
      if (this.#triggers.delete(trigger)) instance.keeper?.changed();
    };
  }

  toRecords(): Record<string, TriggerRecord> {
    return Object.fromEntries([...this.#triggers].map(({ id, record }) => [id, record]));
  }

  restore(records: Readonly<Record<string, TriggerRecord>>): void {
    for (const [id, { method, req, dueAt }] of Object.entries(records)) {
      this.#triggers.add({ id, record: { method, req: seal(req, "req") as JsonMap, dueAt } });
      this.#lastId = Math.max(this.#lastId, Number(id.slice(1)));
    }
  }

  task(work: (signal: AbortSignal) => unknown): Cancel {
    const controller = new AbortController();
    const { signal } = controller;
    if (this.#cell.isAwake) {
      this.#tasks.add(controller);
      Promise.resolve()
        .then(() => signal.aborted || work(signal))
        .catch((error) => signal.aborted || this.#cell.instance.logFailure("A task", error))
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
    this.#isSignalLent = false;
  }

  resume(): void {
    const now = this.#cell.instance.runtime.clock.now();
    const waiting = [...this.#triggers]
      .filter((trigger) => !trigger.queued)
      .sort((a, b) => a.record.dueAt - b.record.dueAt);
    for (const trigger of waiting) this.#arm(trigger, trigger.record.dueAt - now);
  }

  #arm(trigger: Trigger, delayMs: number): void {
    if (delayMs > 0) trigger.cancelTimer = this.#cell.instance.runtime.clock.after(delayMs, () => this.#queue(trigger));
    else this.#queue(trigger);
  }

  #queue(trigger: Trigger): void {
    const { method: name, req } = trigger.record;
    trigger.queued = this.#cell.post({
      source: methodSource(name),
      run: (turn) => {
        const method = this.#cell.behaviour.methods.get(name);
        // It may have been cancelled while it waited in the mailbox, or be from a release that had the method.
        return method && this.#triggers.has(trigger) ? runMethod(method, req, turn) : undefined;
      },
      // Only now, so that a stored instance has the trigger until it has what the trigger did.
      done: () => this.#triggers.delete(trigger),
    });
    // At shutdown it is kept for the backend.
    if (!trigger.queued && !this.#cell.instance.runtime.stopping) this.#triggers.delete(trigger);
  }
}
