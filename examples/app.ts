// The gallery. Run it with: wirebind start examples
import { randomBytes } from "node:crypto";
import { createApp } from "wirebind";
import { chooseBackend } from "./backend.ts";
import * as counter from "./counter.ts";
import { authenticate } from "./sessions.ts";

const folder = (name: string) => new URL(name, import.meta.url);

export default createApp({
  pagesDir: folder("pages"),
  apiDir: folder("api"),
  publicDir: folder("public"),
  assetsDir: folder("assets"),
  notice: true,
  securityHeaders: true,
  healthPath: "/health",
  // A made-up secret ends all sessions at a restart, which forgets the gallery's sign-ins anyway.
  session: { secret: process.env.SESSION_SECRET ?? randomBytes(32).toString("base64") },
  authenticate,
  backend: chooseBackend(),
  // The app's own live options are for static HTML, here public/counter/index.html. Each page brings its own.
  initialState: counter.initialState,
  methods: [counter],
});
