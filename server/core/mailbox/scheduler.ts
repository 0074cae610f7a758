/** How long queued work may run before I/O and timers get their turn. */
const SLICE_MS = 5;

export interface Runnable {
  /** Runs one item. */
  step(): void;
}

/** Gives each mailbox with waiting work one item at a time, in rounds, so that no page can starve another. */
export class Scheduler {
  /** True while a handler or a commit is on the stack. Nothing may start another from there. */
  busy = false;
  #round: Runnable[] = [];
  #position = 0;
  #nextRound: Runnable[] = [];
  #armed = false;

  readonly #around: (runSlice: () => void) => void;

  /** `around` is given each slice to run. */
  constructor(around: (runSlice: () => void) => void) {
    this.#around = around;
  }

  add(mailbox: Runnable): void {
    this.#nextRound.push(mailbox);
    if (this.#armed) return;
    this.#armed = true;
    setImmediate(this.#around, this.#runSlice);
  }

  readonly #runSlice = (): void => {
    const deadline = performance.now() + SLICE_MS;
    do this.#armed = this.#runOne();
    while (this.#armed && performance.now() < deadline);
    if (this.#armed) setImmediate(this.#around, this.#runSlice);
  };

  /** False when no mailbox waits. */
  #runOne(): boolean {
    if (this.#position === this.#round.length) {
      this.#round = this.#nextRound;
      this.#nextRound = [];
      this.#position = 0;
    }
    const mailbox = this.#round[this.#position];
    if (!mailbox) return false;
    this.#position++;
    mailbox.step();
    return true;
  }
}
