import type { Cell } from "../instance/cell.ts";
import type { Work } from "../instance/work.ts";

/** The last work of cells that have ended or left. A shutdown waits for it. */
export class Closing {
  readonly #pending = new Set<Promise<void>>();

  runOnClose(cell: Cell): void {
    const { onClose } = cell.behaviour;
    if (!onClose || !cell.hasStarted) return;
    const run: Work["run"] = async (turn) => void (await onClose(turn.context));
    cell.instance.mailbox.post(cell, { source: "onClose", isCleanUp: true, run }, Number.POSITIVE_INFINITY);
  }

  /** After the handlers that may still be using its parts, `onClose` among them. */
  cleanUp(cell: Cell): void {
    if (!cell.parts.some((part) => part.cleanUp)) return;
    this.add(
      Promise.resolve()
        .then(() => cell.instance.mailbox.whenIdle())
        .then(() => Promise.all(cell.parts.map((part) => part.cleanUp?.()))),
    );
  }

  add(work: Promise<unknown>): void {
    const pending: Promise<void> = work.then(() => void this.#pending.delete(pending));
    this.#pending.add(pending);
  }

  async whenDone(): Promise<void> {
    await Promise.all(this.#pending);
  }
}
