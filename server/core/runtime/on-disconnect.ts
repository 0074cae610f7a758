import { andThen } from "../../platform/maybe-promise.ts";
import type { Cell } from "../instance/cell.ts";
import type { Work } from "../instance/work.ts";
import { readResult } from "../methods/result.ts";

const SOURCE = "onDisconnect";

/** Queues `onDisconnect` for these cells of one page. */
export function announceDisconnection(cells: readonly Cell[]): void {
  const cause = cells.length > 1 ? {} : undefined;
  for (const cell of cells) queue(cell, cause);
}

/** Pages let go of things there, so neither a full mailbox nor the page's end drops it. */
function queue(cell: Cell, cause: object | undefined): void {
  const { onDisconnect, isPrivate } = cell.behaviour;
  if (!onDisconnect || !cell.hasStarted) return;
  const work: Work = {
    source: SOURCE,
    cause,
    isCleanUp: true,
    run: (turn) =>
      andThen(onDisconnect(turn.context), (result) =>
        cell.phase === "ended" ? undefined : readResult(result, SOURCE, turn.state, isPrivate),
      ),
  };
  cell.instance.mailbox.queueRequest(cell, work);
}
