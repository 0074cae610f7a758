// Wirebind as users get it: resumption and guards on. Only the rate limit is lifted.
import { createApp, defineMethod, edit } from "wirebind";
import { redis } from "wirebind/redis";
import { uws } from "wirebind/uws";
import { nativeUws } from "../../tests/support/uws.js";
import { listMethods } from "../list-methods.js";
import { passesFilter, rank } from "../rows.js";
import { options, serve } from "./serve.js";

const methods = [
  ...listMethods,
  defineMethod("hear", (_state, { value }) => [{ news: value }], { internal: true }),
  defineMethod("enter", (_state, { key }, ctx) => void ctx.sub(key)),
  defineMethod("say", (_state, { key, value }, ctx) => void ctx.pub(key, "hear", { value })),
  defineMethod("toggleByEdit", (state, { key }) => [
    edit(state, (draft) => {
      const row = draft.rows.find(({ id }) => id === key);
      row.done = !row.done;
    }),
  ]),
  defineMethod("toggleByIndex", (state, { key }) => {
    const index = state.rows.findIndex(({ id }) => id === key);
    return [
      edit(state, ({ rows }) => {
        rows[index].done = !rows[index].done;
      }),
    ];
  }),
  defineMethod("sort", ({ rows }, { key }) => [{ rows: rows.toSorted((a, b) => rank(a, key) - rank(b, key)) }]),
  defineMethod("filter", ({ all }, { on }) => [{ rows: on ? all.filter(passesFilter) : all }]),
  defineMethod("reread", ({ rows }, { key }) => [
    { rows: rows.map(({ id, text, done }) => ({ id, text, done: id === key ? !done : done })) },
  ]),
  defineMethod("keepAll", (state) => [{}, [], { ...state, all: state.rows }]),
  defineMethod("attach", (_state, { files }) => [{ news: files[0].size }], { uploads: { maxBytes: 2 ** 28 } }),
];

const app = createApp({
  initialState: () => ({ count: 0, news: 0 }),
  methods,
  limits: { callsPerSecond: Number.POSITIVE_INFINITY },
  pagesDir: options.pages ? new URL(options.pages, import.meta.url) : undefined,
  backend: options.redisUrl ? redis({ url: options.redisUrl }) : undefined,
  transport: options.uws ? uws(nativeUws()) : undefined,
});
const server = await app.listen({ port: 0 });

serve(server.port, {
  pageId: () => app.inspect()[0].id,
  resident: () => ({ now: process.memoryUsage.rss(), peak: process.resourceUsage().maxRSS * 1024 }),
  close: () => server.close(),
  broadcast: (news) => app.broadcast("clients", [{ news }]),
  pub: (value) => app.pub("clients", "hear", { value }),
});
