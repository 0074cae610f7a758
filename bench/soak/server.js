// The server that the soak measures. It answers each message from its parent with the result of one of its commands.
import { fileURLToPath } from "node:url";
import { createApp, defineMethod } from "wirebind";
import { rowsOf } from "./pages/index.js";

const methods = [
  defineMethod("fill", (_state, { value: [kind, size] }) => {
    const rows = rowsOf(size);
    return [{ data: kind === "list" ? rows : Object.fromEntries(rows.map((row) => [`key${row.id}`, row.text])) }];
  }),
  defineMethod("add", ({ count = 0 }) => [{ count: count + 1 }]),
  defineMethod("follow", (_state, _req, ctx) => ctx.sub("feed")),
  // Each reader gets a text of its own, so no two queues share their memory.
  defineMethod("news", (_state, { value }, ctx) => [{ news: `${value} ${ctx.pageId} `.padEnd(21_000, String(value)) }]),
  defineMethod("hang", () => new Promise(() => {})),
  defineMethod("join", (_state, { value }, ctx) => ctx.sub(String(value))),
];
const ignore = () => {};
const app = createApp({
  initialState: {},
  methods,
  pagesDir: fileURLToPath(new URL("pages", import.meta.url)),
  logger: { info: ignore, warn: ignore, error: ignore },
  ...JSON.parse(process.argv[2]),
});
const { port } = await app.listen({ port: 0 });

const commands = {
  measure() {
    const before = process.cpuUsage();
    const instances = app.inspect().length;
    globalThis.gc();
    globalThis.gc();
    const milliseconds = ({ user, system }) => (user + system) / 1000;
    const heap = process.memoryUsage().heapUsed;
    return { instances, heap, cpuBefore: milliseconds(before), cpuAfter: milliseconds(process.cpuUsage()) };
  },
  stats: () => ({ ...app.stats(), peakResident: process.resourceUsage().maxRSS * 1024 }),
  publish: (value) => app.pub("feed", "news", { value }),
};
process.on("disconnect", () => process.exit());
process.on("message", ({ command, argument }) => process.send(commands[command](argument) ?? null));
process.send(port);
