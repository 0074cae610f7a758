import type { JsonMap } from "../../../packages/protocol/json.ts";
import { BadResult, describe } from "../../platform/errors.ts";
import { abandon } from "../../values/abandon.ts";
import type { Change } from "../../values/advance.ts";
import { dom } from "../../values/dom/dom.ts";
import { encodeActions } from "../../values/dom/trees.ts";
import { Outcome } from "../../values/outcome.ts";
import { sealState } from "../../values/seal.ts";

const SHAPES = "Return nothing, [], [diffs], [diffs, actions] or [diffs, actions, newState], or redirect(url).";

/** Checks what `source` returned. Undefined means no change. */
export function readResult(result: unknown, source: string, state?: JsonMap, isPrivate = false): Change | undefined {
  if (result === undefined) return undefined;
  if (result instanceof Outcome && "location" in result) {
    return { diffs: {}, actions: encodeActions([dom.navigate({ url: result.location as string })]) };
  }
  try {
    if (result instanceof Outcome) throw new BadResult("it answers a request, as only a page action or mount can.");
    if (!Array.isArray(result) || result.length > 3) throw new BadResult(`it is ${describe(result)}.`);
    if (result.length === 0) return undefined;
    return {
      diffs: sealState(result[0], "diffs", isPrivate, state),
      actions: result.length > 1 ? encodeActions(result[1]) : undefined,
      newState: result.length > 2 ? sealState(result[2], "newState", isPrivate, state) : undefined,
    };
  } catch (error) {
    abandon(result, error);
    if (!(error instanceof BadResult)) throw error;
    throw new BadResult(`${source} gave a bad result: ${error.message} ${SHAPES}`);
  }
}
