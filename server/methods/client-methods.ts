// Methods that only Wirebind's own client calls.
import { toText } from "../../packages/protocol/bindings.ts";
import { CHECK_UPLOAD, SET_QUERY } from "../../packages/protocol/frames.ts";
import { isList, own } from "../../packages/protocol/json.ts";
import { Refusal } from "../errors.ts";
import { readQuery } from "../http/input.ts";
import { turnOf } from "../instance/context.ts";
import { checkFile, cleanName, rulesOf } from "../uploads/rules.ts";
import { defineMethod } from "./method.ts";

const MAX_QUERY_LENGTH = 8192;

/** Refuses files before a byte of them is sent. The upload itself is checked again. */
const checkUpload = defineMethod(CHECK_UPLOAD, (_state: object, { method = "", value }, ctx) => {
  const rules = rulesOf(turnOf(ctx).instance.behaviour, method);
  for (const [index, file] of (isList(value) ? value : []).entries()) {
    const text = (key: string) => toText(own(file, key));
    // A browser sends a file of no known type as this.
    const type = text("type") || "application/octet-stream";
    const refusal = checkFile(
      rules,
      { field: text("field"), name: cleanName(text("name")), type, size: Number(text("size")) },
      index + 1,
    );
    if (refusal) throw refusal;
  }
});

/** The query string has changed without a load. */
const setQuery = defineMethod(SET_QUERY, (state: object, { value }, ctx) => {
  const turn = turnOf(ctx);
  const { instance } = turn;
  const { onQuery, pathParams } = instance.behaviour;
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

export const clientMethods = [checkUpload, setQuery];
