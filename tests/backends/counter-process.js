// The app that the tests start as a process of its own. It never calls process.exit, so a leak keeps it running.
import { createApp, defineMethod, dom, html } from "wirebind";
import { redis } from "wirebind/redis";

const add = defineMethod("add", ({ count }) => [
  { count: count + 1 },
  [dom.addChild({ parent: dom.id("rows"), child: dom.fromString(html`<li>${count + 1}</li>`) })],
]);

const app = createApp({
  initialState: { count: 0 },
  methods: [add],
  publicDir: process.env.PUBLIC_DIR,
  backend: redis({ url: process.env.REDIS_URL }),
  heartbeatMs: 1000,
});
const server = await app.listen({ port: Number(process.env.PORT) });

process.on("message", () => process.send(app.inspect().length));
process.once("SIGTERM", () => server.close());
process.send(server.port);
process.channel.unref();
