import { defineMethod } from "wirebind";
import { redis } from "wirebind/redis";
import { startApp } from "../support/app.js";
import { joinPage, openSocket } from "../support/socket.js";

/** A process whose pages join rooms and note what they hear. `gate.open()` ends the method `load`. */
export async function startRooms(url, prefix, options) {
  const gate = {};
  const methods = [
    defineMethod("enter", (_state, { value }, ctx) => void ctx.sub(value)),
    defineMethod("exit", (_state, { value }, ctx) => void ctx.unsub(value)),
    defineMethod("load", (_state, { value }, ctx) => {
      ctx.sub(value);
      return new Promise((resolve) => Object.assign(gate, { open: () => resolve() }));
    }),
    defineMethod("say", (_state, { value: lines }, ctx) => {
      for (const [room, value] of lines) ctx.pub(room, "hear", { value });
    }),
    defineMethod("hear", ({ heard }, { value }) => [{ heard: [...heard, value] }]),
  ];
  const site = await startApp({
    initialState: { heard: [], missed: 0 },
    methods: [...methods, defineMethod("miss", ({ missed }) => [{ missed: missed + 1 }])],
    onConnect: (ctx, { missed }) => void (missed && ctx.trigger("miss")),
    backend: redis({ url, prefix }),
    ...options,
  });
  return {
    ...site,
    gate,
    say: (room, value) => site.app.pub(room, "hear", { value }),
    async enter(...rooms) {
      const client = await joinPage(site.url, { tab: "tab" });
      for (const value of rooms) await client.call("enter", { value });
      return client;
    },
    /** Joins as the tab of `earlier`, from where that has got to. */
    async resume(earlier) {
      const { state, page, frames } = earlier;
      const seen = frames.findLast(({ seq }) => seq !== undefined)?.seq ?? 0;
      const client = await openSocket(site.url);
      client.state = state;
      const answer = await client.join({ page, tab: "tab", seen });
      if (answer.t !== "joined") throw new Error(`The join was refused: ${answer.code}`);
      return client;
    },
  };
}
