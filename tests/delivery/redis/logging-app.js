import { defineMethod } from "wirebind";
import { turnOf } from "../../../dist/server/core/instance/context.js";
import { mark } from "../simulated-app.js";

export const CHANNELS = ["clients", "room", "hall"];

/** The live options of one process. Every turn adds one entry of the ledger to the state, with a DOM action. */
export function loggingApp({ between }, ledger, calls, member) {
  function commit(state, entry, ctx) {
    if (ctx.props.onLogged) ctx.emit("logged", entry);
    return [{ log: [...state.log, entry] }, mark(entry)];
  }
  const wait = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  const called = (name, act) =>
    defineMethod(name, (state, { value }, ctx) => {
      calls[value].runs++;
      const entry = ledger.entry(`call ${value}`);
      const acting = act(ctx, value, entry);
      return acting instanceof Promise ? acting.then(() => commit(state, entry, ctx)) : commit(state, entry, ctx);
    });
  const say = (ctx, _value, entry) =>
    ctx.pub(CHANNELS[between(0, 2)], "hear", { message: ledger.message(ledger.page(ctx.pageId), entry) });

  return {
    initialState: () => ({ log: [], news: 0 }),
    methods: [
      called("sync", () => {}),
      called("slow", () => wait(between(1, 400))),
      called("say", say),
      called("start", (ctx, value) => ctx.trigger("tick", { value }, between(0, 3) * 400)),
      called("pin", (ctx) => ctx.task(() => wait(between(500, 3000)))),
      called("fail", (ctx, value, entry) => {
        say(ctx, value, entry);
        throw new Error("Meant to fail.");
      }),
      defineMethod("tick", (state, { value }, ctx) => commit(state, ledger.entry(`tick ${value}`), ctx)),
      defineMethod("hear", (state, { message }, ctx) => commit(state, ledger.entry(`heard ${message}`), ctx)),
    ],
    onConnect(ctx, { resumed, missed }) {
      if (!resumed) for (const channel of CHANNELS) ctx.sub(channel);
      if (resumed && !missed) return undefined;
      const { state } = turnOf(ctx);
      return commit(state, ledger.entry(resumed ? "missed" : "joined"), ctx);
    },
    onClose: (ctx) => void ledger.page(ctx.pageId).closes.push({ at: Date.now(), member }),
  };
}
