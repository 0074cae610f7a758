import type { Turn } from "../instance/turn.ts";
import { andThen, type MaybePromise } from "../maybe-promise.ts";
import type { Change } from "../state/advance.ts";
import { builtins } from "./builtins.ts";
import type { AnyMethod, Req } from "./method.ts";
import { readResult } from "./result.ts";
import { validate } from "./schema.ts";

export const methodSource = (name: string) => `The method "${name}"`;

/** Runs a method on the turn's state: schema, handler, then the check of its result. */
export function runMethod(method: AnyMethod, req: Partial<Req>, turn: Turn): MaybePromise<Change | undefined> {
  if (!method.schema) return runHandler(method, req, turn);
  return andThen(validate(method.schema, req.value, method.name), (value) =>
    runHandler(method, { ...req, value }, turn),
  );
}

function runHandler(method: AnyMethod, req: Partial<Req>, turn: Turn): MaybePromise<Change | undefined> {
  const { state } = turn.instance.values;
  return andThen(method(state as never, req as never, turn.context as never), (result) => {
    const change = readResult(result, methodSource(method.name), state);
    return change && method === builtins.get ? { ...change, resend: true } : change;
  });
}
