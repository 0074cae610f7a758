// The app of the presence tests. Run as a program, it serves it on Redis.
import { createApp, defineMethod } from "wirebind";
import { redis } from "wirebind/redis";

export const options = {
  initialState: { here: [] },
  authenticate: (request) => request.headers.get("x-user") ?? "guest",
  methods: [
    defineMethod("enter", (_state, { value }, ctx) => {
      ctx.track("room", { as: "here", key: ctx.identity, ...value });
    }),
    defineMethod("leave", (_state, _req, ctx) => void ctx.untrack("room")),
    defineMethod("fail", (_state, { value }, ctx) => {
      if (value) ctx.track("room", { as: "here", ...value });
      else ctx.untrack("room");
      throw new Error("On purpose.");
    }),
  ],
};

if (process.argv[2] === "serve") {
  const app = createApp({ ...options, presenceGraceMs: 300, backend: redis({ url: process.env.REDIS_URL }) });
  console.log((await app.listen({ port: 0 })).url);
}
