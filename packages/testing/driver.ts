import { MessageChannel } from "node:worker_threads";
import type { Registry } from "../../server/internal.ts";
import { Mailbox, type Runnable, Scheduler } from "../../server/internal.ts";

/** A method that triggers itself with no delay would never settle. */
const MAX_ROUNDS = 5000;

/** Runs an app's mailboxes without setImmediate, which a runner may have faked. */
export class Driver extends Scheduler {
  #waiting: Runnable[] = [];
  /** The registry does not list an instance that has ended, though its `onClose` may be running. */
  readonly #stepped = new Set<Mailbox<object>>();
  #isRunning = false;
  /** Since the app was last idle. */
  #rounds = 0;
  readonly #onRunaway = new Set<() => void>();

  constructor() {
    super((runSlice) => runSlice());
  }

  /** A test's order of events must not depend on how fast its machine is, so the slice never runs out. */
  override charge(): void {}

  override add(runnable: Runnable): void {
    this.#waiting.push(runnable);
    void this.#run();
  }

  /** Goes on after a runaway, so that the app can close. */
  resume(): void {
    this.#rounds = 0;
    void this.#run();
  }

  async settle(registry: Registry): Promise<void> {
    for (;;) {
      await realNextTurn();
      if (this.#rounds >= MAX_ROUNDS) {
        throw new Error("The app does not settle: a method triggers or publishes itself without a delay.");
      }
      const listed = registry.all().map(({ mailbox }) => mailbox);
      const busy = [...listed, ...this.#stepped].find((mailbox) => !mailbox.idle);
      if (!busy && this.#waiting.length === 0) return;
      if (!busy) continue;
      await new Promise<void>((resolve) => {
        this.#onRunaway.add(resolve);
        busy.whenIdle().then(() => {
          this.#onRunaway.delete(resolve);
          resolve();
        });
      });
    }
  }

  async #run(): Promise<void> {
    if (this.#isRunning) return;
    this.#isRunning = true;
    while (this.#waiting.length > 0 && this.#rounds < MAX_ROUNDS) {
      await realNextTurn();
      for (const mailbox of this.#stepped) if (mailbox.idle) this.#stepped.delete(mailbox);
      const round = this.#waiting;
      this.#waiting = [];
      for (const runnable of round) {
        if (runnable instanceof Mailbox) this.#stepped.add(runnable);
        runnable.step();
      }
      this.#rounds++;
      // An async handler that ends at once gets to ask for more.
      await realNextTurn();
      if (this.#waiting.length === 0) this.#rounds = 0;
    }
    this.#isRunning = false;
    if (this.#rounds >= MAX_ROUNDS) for (const wake of this.#onRunaway) wake();
  }
}

/** Lets the event loop turn, by a way that no runner's fake timers replace. */
function realNextTurn(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  port2.postMessage(null);
  return new Promise((resolve) => port1.once("message", () => resolve(port1.close())));
}
