// The gallery. Run it with: wirebind start examples
import { createApp, memory } from "wirebind";
import { redis } from "wirebind/redis";
import * as counter from "./counter.ts";
import { besideDatabase } from "./data-file.ts";
import { authenticate, secret } from "./sessions.ts";

const folder = (name: string) => new URL(name, import.meta.url);

export default createApp({
  pagesDir: folder("pages"),
  apiDir: folder("api"),
  publicDir: folder("public"),
  assetsDir: folder("assets"),
  notice: true,
  securityHeaders: true,
  healthPath: "/health",
  session: { secret: process.env.SESSION_SECRET ?? secret },
  authenticate,
  // Either backend keeps open pages over a restart. Redis also shares page instances and channels, but sign-ins, the
  // chat's history and the message board stay in each process. The kanban board's SQLite file serves one process only.
  backend: process.env.REDIS_URL ? redis({ url: process.env.REDIS_URL }) : memory({ file: besideDatabase(".pages") }),
  // The app's own live options are for static HTML, here public/counter/index.html. Each page brings its own.
  initialState: counter.initialState,
  methods: [counter],
});
