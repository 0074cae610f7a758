// From a browser's call to an item in the mailbox.

import type { CallFrame } from "../../../packages/protocol/frames.ts";
import type { JsonMap } from "../../../packages/protocol/json.ts";
import { COMPONENT_GONE, Refusal } from "../../platform/errors.ts";
import type { Cell } from "../instance/cell.ts";
import type { Instance } from "../instance/instance.ts";
import { methodSource, runMethod } from "../instance/run-method.ts";
import type { Turn } from "../instance/turn.ts";
import type { Work } from "../instance/work.ts";
import { nestFields } from "../methods/form.ts";
import type { AnyMethod, Req } from "../methods/method.ts";
import { noSuchMethod } from "../methods/method-table.ts";
import { features } from "./feature.ts";

const NOT_STARTED = new Refusal(
  "unavailable",
  "The component that this call was for has no state: it is loading, or has failed.",
);

/** With `refusal`, the frame was already found wanting. */
export function takeCall(instance: Instance, call: CallFrame, refusal?: Refusal): void {
  const { id, method: address, req = {} } = call;
  const { delivery } = instance;
  if (!delivery.receive(id)) return;
  const refused = refusal ?? delivery.rate.take() ?? startCall(instance, address, req, { ack: id, call });
  if (refused) delivery.error(id, refused, false);
}

/** How a call is answered: by a frame with its `ack`, or by whoever has brought it. */
type Answering = Pick<Work, "ack" | "call" | "origin" | "reportsFailure" | "takeActions" | "done"> & {
  begin?(turn: Turn): void;
};

export function startCall(instance: Instance, address: string, req: JsonMap, how: Answering): Refusal | undefined {
  return (instance.presenter ? route : queue)(instance, how, address, req);
}

/** On a page with views, finds the cell that a call is for. */
function route(instance: Instance, how: Answering, address: string, sent: JsonMap): Refusal | undefined {
  const [cell, name] = instance.resolve(address);
  const target =
    (cell && name === "update" && instance.presenter?.route(cell, sent)) ||
    (cell ? { cell, req: sent } : COMPONENT_GONE);
  if (!(target instanceof Refusal)) return queue(instance, how, name, target.req, target.cell);
  const run = () => {
    throw target;
  };
  return instance.page.request({ source: methodSource("?"), run, ...how });
}

function queue({ page }: Instance, how: Answering, name: string, req: JsonMap, cell = page): Refusal | undefined {
  const { behaviour } = cell;
  const method = behaviour.methods.get(name);
  return cell.request({
    // One by one, since spreading them takes a tenth of a whole call's time.
    ack: how.ack,
    call: how.call,
    origin: how.origin,
    reportsFailure: how.reportsFailure,
    takeActions: how.takeActions,
    done: how.done,
    source: methodSource(method ? name : "?"),
    run(turn) {
      if (!method || method.internal) throw new Refusal("unknown_method", noSuchMethod(behaviour, name, "browser"));
      if (cell.id && !cell.hasStarted && !method.needsNoState) throw NOT_STARTED;
      turn.calledByBrowser = name;
      if (how.call && cell.instance.delivery.repeatsRedirect(how.call)) return undefined;
      how.begin?.(turn);
      return runMethod(method, readRequest(req, method, cell), turn);
    },
  });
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
