// From a browser's call to an item in the mailbox.
import type { CallFrame } from "../../../packages/protocol/frames.ts";
import type { JsonMap } from "../../../packages/protocol/json.ts";
import { Refusal } from "../../platform/errors.ts";
import { nestFields } from "../methods/form.ts";
import type { AnyMethod, Req } from "../methods/method.ts";
import { noSuchMethod } from "../methods/method-table.ts";
import type { Cell } from "./cell.ts";
import { features } from "./feature.ts";
import type { Instance } from "./instance.ts";
import { methodSource, runMethod } from "./run-method.ts";

/** With `refusal`, the frame was already found wanting. */
export function takeCall(
  { delivery, page }: Instance,
  { id, method: name, req = {} }: CallFrame,
  refusal?: Refusal,
): void {
  if (!delivery.receive(id)) return;
  const { behaviour } = page;
  const method = behaviour.methods.get(name);
  const refused =
    refusal ??
    delivery.rate.take() ??
    page.request({
      source: methodSource(method ? name : "?"),
      ack: id,
      run(turn) {
        if (!method || method.internal) throw new Refusal("unknown_method", noSuchMethod(behaviour, name, "browser"));
        turn.calledByBrowser = name;
        return runMethod(method, readRequest(req, method, page), turn);
      },
    });
  if (refused) delivery.error(id, refused, false);
}

/** Turns the `req` of a frame into the one that a method sees. */
function readRequest(sent: JsonMap, method: AnyMethod, cell: Cell): Partial<Req> {
  let req = sent;
  if (sent.form !== undefined) {
    const { form, ...rest } = sent;
    const { maxDepth } = cell.instance.runtime.settings.limits;
    req = form === true ? { ...rest, value: nestFields(sent.value, maxDepth) } : rest;
  }
  for (const feature of features) if (feature.readRequest) req = feature.readRequest(req, method, cell);
  return req;
}
