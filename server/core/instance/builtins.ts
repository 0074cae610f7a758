import { type JsonMap, own } from "../../../packages/protocol/json.ts";
import { suggest } from "../../../packages/protocol/nearest.ts";
import { quote, Refusal } from "../../platform/errors.ts";
import { andThen, type MaybePromise } from "../../platform/maybe-promise.ts";
import { after } from "../../platform/timer.ts";
import type { Context } from "../methods/context.ts";
import type { ChannelRequest } from "../methods/live.ts";
import { isChannelName, MAX_NAME_LENGTH, methodMessage } from "../methods/message.ts";
import { defineMethod, type Req } from "../methods/method.ts";
import { addOwnMethods, isOwnMethod, noSuchMethod } from "../methods/method-table.ts";
import { validate } from "../methods/schema.ts";
import { writePath } from "../methods/writable.ts";
import { turnOf } from "./context.ts";
import { toReadable } from "./inspect.ts";

/** Any state will do for a built-in method. */
type AnyState = object;

/** The top-level key of the path in `req.key`. */
export const topKey = (req: Partial<Req>) => String(req.key ?? "").split(".")[0] as string;

const get = defineMethod("get", (state: AnyState, req, ctx) => {
  const { cell, instance, calledByBrowser } = turnOf(ctx);
  const { shown, behaviour } = cell;
  if (behaviour.isPrivate)
    throw new Refusal("forbidden", 'The state behind a view is private, so "get" has nothing to give.');
  const key = topKey(req);
  // Only keys that the browser has been shown: `newState` may hold others that the app chose not to send.
  if (!Object.hasOwn(shown, key)) {
    const hint = suggest(key, Object.keys(shown));
    throw new Refusal("bad_request", `The method "get" needs a key of the state, but got ${quote(key)}.${hint}`);
  }
  const value = own(state as JsonMap, key);
  const result: [JsonMap] = [value === undefined ? {} : { [key]: value }];
  const waitMs = calledByBrowser ? instance.delivery.rate.resendWaitMs : 0;
  return waitMs > 0 ? new Promise<[JsonMap]>((resolve) => after(waitMs, () => resolve(result))) : result;
});

const update = defineMethod("update", (state: AnyState, req: Req & { path?: unknown; rows?: unknown }, ctx) => [
  writePath(state as JsonMap, turnOf(ctx).cell.behaviour.writable, req.path ?? req.key, req.value, req.rows),
]);

const sub = channelMethod("sub", (channel, _req, ctx) => ctx.sub(channel));
const unsub = channelMethod("unsub", (channel, _req, ctx) => ctx.unsub(channel));

const pub = channelMethod("pub", (channel, { method = "", value, key }, ctx, fromBrowser) => {
  const turn = turnOf(ctx);
  if (!method) throw new Refusal("bad_request", 'The method "pub" needs req.method, which wb-method gives.');
  const local = turn.cell.behaviour.methods.get(method);
  if (fromBrowser && (isOwnMethod(method) || local?.internal)) {
    throw new Refusal("forbidden", `A browser may not publish the method ${quote(method)}.`);
  }
  const publish = () => turn.publish(methodMessage(channel, method, { value, key }, fromBrowser));
  // Subscribers check the value too, but none of them can tell the sender.
  return local?.schema ? andThen(validate(local.schema, value, method), publish) : publish();
});

const debug = defineMethod("debug", (state: AnyState, _req, ctx) => {
  const { runtime, store, page } = turnOf(ctx).instance;
  if (!runtime.settings.dev) throw new Refusal("unknown_method", noSuchMethod(page.behaviour, "debug", "browser"));
  const details = toReadable({ state, store: store?.toObject() ?? {}, channels: ctx.channels() });
  runtime.settings.logger.info({ pageId: ctx.pageId }, `Page instance ${ctx.pageId}: ${details}`);
});

function channelMethod(
  op: ChannelRequest["op"],
  act: (channel: string, req: Req, ctx: Context, fromBrowser: boolean) => MaybePromise<void>,
) {
  return defineMethod(op, (_state: AnyState, req, ctx): MaybePromise<void> => {
    const { channel, method } = req;
    if (!channel) throw new Refusal("bad_request", `The method "${op}" needs req.channel, which wb-channel gives.`);
    if (!isChannelName(channel)) {
      throw new Refusal("bad_request", `req.channel must be a string of at most ${MAX_NAME_LENGTH} characters.`);
    }
    const turn = turnOf(ctx);
    if (turn.calledByBrowser !== op) return act(channel, req, ctx, false);
    const request = { op, channel, identity: ctx.identity, ...(op === "pub" && { method }) };
    return andThen(turn.cell.behaviour.allowChannel?.(request), (allowed) => {
      if (allowed === true) return act(channel, req, ctx, true);
      throw new Refusal("forbidden", `"allowChannel" does not let this browser ${op} on ${quote(channel)}.`);
    });
  });
}

/** The methods that every page has. */
export const builtins = Object.freeze({ get, update, sub, unsub, pub, debug });

addOwnMethods(Object.values(builtins));
