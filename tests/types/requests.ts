// The values given to `trigger` and `pub`.
import * as v from "valibot";
import { type Context, createApp, defineMethod, type Json, type Method, type Req } from "wirebind";
import { z } from "zod";

declare const ctx: Context;
declare const given: { req: Req; json: Json; text: string; maybe?: string; map: Record<string, unknown>; any: object };
const app = createApp();

const untyped = defineMethod("untyped", () => []);
const say = defineMethod("say", (_state: object, _req: Req<string>) => []);
const show = defineMethod("show", () => [], { schema: v.picklist(["all", "done"]) });
const parse = defineMethod("parse", (_state: { n: number }, req) => [{ n: req.value }], {
  schema: z.string().transform(Number),
});
const add = defineMethod("add", () => [], {
  schema: z.object({ text: z.string(), tags: z.array(z.string()).optional() }),
});
const ownSchema = defineMethod("ownSchema", () => [], {
  schema: { "~standard": { validate: (value: unknown) => ({ value: Number(value) }) } },
});

ctx.trigger(untyped, { value: 1, key: "a" }, 10);
ctx.trigger("say", { value: 1 });
ctx.trigger(show, { value: "all" });
ctx.trigger(parse, { value: "1" });
ctx.trigger(ownSchema, { value: "1" });
ctx.pub("room", add, { value: { text: "a", tags: [], more: 1 } });
app.pub("room", say, { value: "a" });

// A value that may be right is left to the schema.
ctx.trigger(say, given.req);
ctx.trigger(say, { value: given.maybe });
ctx.trigger(show, { value: given.text });
ctx.trigger(add, { value: given.json });
ctx.trigger(add, { value: given.map });
ctx.trigger(add, { value: given.any });
ctx.trigger(add, { value: { text: given.req.value } });
ctx.trigger(given.text ? say : add, { value: given.text ? "a" : { text: "a" } });
export const annotated: Method<{ n: number }, number> = parse;
ctx.trigger(annotated, { value: "1" });
export const relay = <Value>(method: Method<object, Value>, value: Value) => ctx.pub("room", method, { value });
export const tell = <Text extends string>(value: Text) => ctx.trigger(say, { value });
defineMethod("forward", (_state: object, req, ctx) => {
  req = { value: req.key };
  ctx.trigger(say, req);
});

// A method that names itself needs no annotation, unless its result is worked out from what `trigger` gave.
const timers = new Map<string, () => void>();
export const again = defineMethod("again", (_state: object, _req, ctx) => void ctx.trigger(again));
export const tick = defineMethod("tick", (state: { n: number }, _req, ctx) => {
  const cancel = ctx.trigger(tick, {}, 1000);
  timers.set(ctx.pageId, cancel);
  if (state.n > 9) cancel();
  ctx.pub("room", tick);
  return [{ n: state.n + 1 }];
});
export const last = defineMethod("last", (state: { n: number }, _req, ctx) => {
  const cancel: () => void = ctx.trigger(last, {}, 1000);
  return state.n > 9 ? cancel() : [{ n: state.n + 1 }];
});

// @ts-expect-error not what the annotation says
ctx.trigger(say, { value: 1 });
// @ts-expect-error not one of the words
ctx.trigger(show, { value: "none" });
// @ts-expect-error what the schema gives, not what it takes
ctx.trigger(parse, { value: 1 });
// @ts-expect-error a misspelt field
ctx.pub("room", add, { value: { txet: "a" } });
// @ts-expect-error a wrong item
ctx.pub("room", add, { value: { text: "a", tags: [1] } });
// @ts-expect-error text for an object
ctx.pub("room", add, { value: "a" });
// @ts-expect-error from outside a page
app.pub("room", say, { value: { text: "a" } });
