import { MessageChannel } from "node:worker_threads";
import type { Mailbox } from "../../server/instance/mailbox.ts";
import type { Runtime } from "../../server/runtime.ts";

/** A method that triggers itself with no delay would never settle. */
const MAX_ROUNDS = 5000;

/** Runs an app in place of Node's timers, which a runner may have faked and which would keep its process alive. */
export class Driver {
  readonly #runtime: Runtime;
  #waiting: Mailbox[] = [];
  /** The registry does not list an instance that has ended, though its `onClose` may be running. */
  readonly #stepped = new Set<Mailbox>();
  #isRunning = false;
  /** Since the app was last idle. */
  #rounds = 0;
  readonly #onRunaway = new Set<() => void>();

  /** Call it before the app starts. */
  constructor(runtime: Runtime) {
    this.#runtime = runtime;
    // No heartbeat, since these sockets never go silent, and no sweep, since `settle` does one.
    runtime.start = async (behaviours, host) => {
      runtime.behaviours = new Map(behaviours.map((behaviour) => [behaviour.name, behaviour]));
      await runtime.backend.start({ ...host, runtime });
    };
    runtime.scheduler.add = (mailbox: Mailbox) => {
      this.#waiting.push(mailbox);
      void this.#run();
    };
  }

  async settle(): Promise<void> {
    await this.#untilIdle();
    // Presence tells of changes from a setImmediate, which may be fake or yet to fire.
    const tracked = this.#runtime.registry.all().filter((instance) => instance.tracked && instance.isAwake);
    for (const instance of tracked) this.#runtime.presence.follow(instance);
    if (tracked.length > 0) await this.#untilIdle();
  }

  /** Goes on after a runaway, so that the app can close. */
  resume(): void {
    this.#rounds = 0;
    void this.#run();
  }

  async #untilIdle(): Promise<void> {
    for (;;) {
      await realNextTurn();
      if (this.#rounds >= MAX_ROUNDS) {
        throw new Error("The app does not settle: a method triggers or publishes itself without a delay.");
      }
      const listed = this.#runtime.registry.all().map(({ mailbox }) => mailbox);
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
      for (const mailbox of round) {
        this.#stepped.add(mailbox);
        mailbox.step();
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
