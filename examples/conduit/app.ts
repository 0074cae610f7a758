import { createApp, memory } from "wirebind";
import { authenticate } from "./auth/identity.ts";
import { keptSecret } from "./auth/secret.ts";
import { dataFile } from "./db/file.ts";

const folder = (name: string) => new URL(name, import.meta.url);

export default createApp({
  pagesDir: folder("pages"),
  assetsDir: folder("assets"),
  publicDir: folder("public"),
  // Open pages go on after a restart.
  backend: memory({ file: dataFile(".pages") }),
  session: { secret: process.env.SESSION_SECRET || keptSecret() },
  authenticate,
  // Open tabs outlast a change of name, and signing out ends only those of that browser.
  identityKey: ({ user }) => user?.session,
  // Avatars and the pictures in articles are links to other sites.
  securityHeaders: { csp: { "img-src": ["'self'", "https:"] } },
  notice: true,
});
