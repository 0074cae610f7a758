// A change of a page's query without a load.

import { SET_QUERY } from "../../../packages/protocol/frames.ts";
import { turnOf } from "../../core/instance/context.ts";
import type { Part } from "../../core/instance/parts.ts";
import type { Params } from "../../core/methods/context.ts";
import { defineMethod } from "../../core/methods/method.ts";
import type { Feature } from "../../core/runtime/feature.ts";
import { Refusal } from "../../platform/errors.ts";
import { andThen } from "../../platform/maybe-promise.ts";
import { readQuery } from "../../values/query.ts";

const MAX_QUERY_LENGTH = 8192;

/** On a page with guards. Each socket that joins sets it. */
export class QueryGate implements Part {
  readonly pins = false;
  allows = async (_params: Params, _url: string) => false;
}

/** The query string has changed without a load. */
const setQuery = defineMethod(SET_QUERY, (state: object, { value }, ctx) => {
  const turn = turnOf(ctx);
  const { instance } = turn;
  const { onQuery, pathParams } = turn.cell.behaviour;
  if (!onQuery || typeof value !== "string" || value.length > MAX_QUERY_LENGTH || /[^!-~]|#/.test(value)) {
    throw new Refusal("bad_request", 'This takes a query string, on a page with "onQuery".');
  }
  const params = {
    ...readQuery(value),
    ...Object.fromEntries(pathParams.map((name) => [name, instance.params[name]])),
  };
  const url = instance.url.split("?")[0] + (value && `?${value}`);
  return andThen(instance.page.findPart(QueryGate)?.allows(params, url) ?? true, (isAllowed) => {
    if (!isAllowed) throw new Refusal("forbidden", "A guard of this page refuses that query.");
    if (!turn.isOpen) return undefined;
    // Set now, so that `ctx.params` agrees with the argument and is stored with the result. A failure takes it back.
    const before = { params: instance.params, url: instance.url };
    turn.onDrop(() => Object.assign(instance, before));
    Object.assign(instance, { params, url });
    return onQuery(state as never, params, ctx);
  });
});

export const navigation: Feature = { methods: [setQuery] };
