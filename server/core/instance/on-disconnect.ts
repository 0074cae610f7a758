import { andThen } from "../../platform/maybe-promise.ts";
import { readResult } from "../methods/result.ts";
import type { Cell } from "./cell.ts";
import type { Work } from "./work.ts";

const SOURCE = "onDisconnect";

/** Queues `onDisconnect`. Pages let go of things there, so neither a full mailbox nor the page's end drops it. */
export function announceDisconnection(cell: Cell): void {
  const { onDisconnect, isPrivate } = cell.behaviour;
  if (!onDisconnect || !cell.hasStarted) return;
  const work: Work = {
    source: SOURCE,
    isCleanUp: true,
    run: (turn) =>
      andThen(onDisconnect(turn.context), (result) =>
        cell.phase === "ended" ? undefined : readResult(result, SOURCE, cell.state, isPrivate),
      ),
  };
  cell.instance.mailbox.queueRequest(cell, work);
}
