import { messageOf } from "../../platform/errors.ts";
import { andThen, isPromise, type MaybePromise } from "../../platform/maybe-promise.ts";
import type { Change } from "../../values/advance.ts";
import { Outcome } from "../../values/outcome.ts";
import type { AnyMethod, Req } from "../methods/method.ts";
import { readResult } from "../methods/result.ts";
import { validate } from "../methods/schema.ts";
import { builtins, topKey } from "./builtins.ts";
import type { Turn } from "./turn.ts";

export const methodSource = (name: string) => `The method "${name}"`;

/** Runs a method on the turn's state: schema, handler, then the check of its result. */
export function runMethod(method: AnyMethod, req: Partial<Req>, turn: Turn): MaybePromise<Change | undefined> {
  turn.method = method;
  if (!method.args) return checkValue(method, req, turn);
  return andThen(validate(method.args, req.args, method.name, "args"), (args) =>
    checkValue(method, { ...req, args }, turn),
  );
}

function checkValue(method: AnyMethod, req: Partial<Req>, turn: Turn): MaybePromise<Change | undefined> {
  if (!method.schema) return runHandler(method, req, turn);
  return andThen(validate(method.schema, req.value, method.name), (value) =>
    runHandler(method, { ...req, value }, turn),
  );
}

function runHandler(method: AnyMethod, req: Partial<Req>, turn: Turn): MaybePromise<Change | undefined> {
  return andThen(callHandler(method, req, turn), (result) => {
    const change = readResult(result, methodSource(method.name), turn.state, turn.cell.behaviour.isPrivate);
    if (result instanceof Outcome) turn.trunk.redirects = true;
    return change && method === builtins.get ? { ...change, resend: topKey(req) } : change;
  });
}

function callHandler(method: AnyMethod, req: Partial<Req>, turn: Turn): unknown {
  try {
    const result = method(turn.state as never, req as never, turn.context as never);
    return isPromise(result) ? Promise.resolve(result).catch(takeThrown) : result;
  } catch (error) {
    return takeThrown(error);
  }
}

/** A thrown `redirect()` counts as a returned one. */
const takeThrown = (thrown: unknown) => (thrown instanceof Outcome ? thrown : explainMutation(thrown));

const WROTE_TO_FROZEN = /^Cannot (assign to read only|delete|add) property /;

/** The engine's message for a write to the frozen state mentions neither the state nor the cure. */
function explainMutation(error: unknown): never {
  if (!WROTE_TO_FROZEN.test(messageOf(error))) throw error;
  const cure = "The state is immutable: return diffs, or use edit(state, (draft) => { ... }).";
  throw new TypeError(`${messageOf(error)}. ${cure}`, { cause: error });
}
