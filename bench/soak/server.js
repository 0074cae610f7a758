// The server that soak.js measures. It answers each message from its parent with its heap and processor time.
import { fileURLToPath } from "node:url";
import { createApp, defineMethod } from "wirebind";
import { rowsOf } from "./soak-pages/index.js";

const methods = [
  defineMethod("fill", (_state, { value: [kind, size] }) => {
    const rows = rowsOf(size);
    return [{ data: kind === "list" ? rows : Object.fromEntries(rows.map((row) => [`key${row.id}`, row.text])) }];
  }),
  defineMethod("hang", () => new Promise(() => {})),
  defineMethod("join", (_state, { value }, ctx) => ctx.sub(String(value))),
];
const ignore = () => {};
const app = createApp({
  initialState: {},
  methods,
  pagesDir: fileURLToPath(new URL("soak-pages", import.meta.url)),
  logger: { info: ignore, warn: ignore, error: ignore },
  ...JSON.parse(process.argv[2]),
});
const { port } = await app.listen({ port: 0 });

process.on("disconnect", () => process.exit());
process.on("message", () => {
  const before = process.cpuUsage();
  const instances = app.inspect().length;
  globalThis.gc();
  globalThis.gc();
  const milliseconds = ({ user, system }) => (user + system) / 1000;
  const heap = process.memoryUsage().heapUsed;
  process.send({ instances, heap, cpuBefore: milliseconds(before), cpuAfter: milliseconds(process.cpuUsage()) });
});
process.send(port);
