// One run of the app. It is started ahead of need, and serves once it is told which release it is.
import { once } from "node:events";
import { createApp, memory } from "wirebind";
import { redis } from "wirebind/redis";
import "zod";
import { release } from "./release.js";

process.on("disconnect", () => process.exit());
const [{ instanceFile, redisUrl, ...given }] = await once(process, "message");
Object.assign(release, given);

const app = createApp({
  pagesDir: new URL("pages", import.meta.url),
  version: String(release.number),
  backend: redisUrl ? redis({ url: redisUrl }) : memory({ file: instanceFile }),
  notice: true,
});
const server = await app.listen({ port: 0 });
process.once("SIGTERM", () => server.close().then(() => process.exit()));
process.send(server.port);
