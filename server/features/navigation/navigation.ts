// A change of a page's query without a load.

import { SET_QUERY } from "../../../packages/protocol/frames.ts";
import { turnOf } from "../../core/instance/context.ts";
import type { Feature } from "../../core/instance/feature.ts";
import { defineMethod } from "../../core/methods/method.ts";
import { Refusal } from "../../platform/errors.ts";
import { readQuery } from "../../values/query.ts";

const MAX_QUERY_LENGTH = 8192;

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
  // Set now, so that `ctx.params` agrees with the argument and is stored with the result. A failure takes it back.
  const before = { params: instance.params, url: instance.url };
  const undo = () => Object.assign(instance, before);
  const { signal } = turn;
  signal.addEventListener("abort", undo);
  turn.onCommit(() => signal.removeEventListener("abort", undo));
  instance.params = params;
  instance.url = instance.url.split("?")[0] + (value && `?${value}`);
  return onQuery(state as never, params, ctx);
});

export const navigation: Feature = { methods: [setQuery] };
