// Who is signed in. The map stands in for your database; the cookie holds only a random key to it.
import { randomUUID } from "node:crypto";

type Visitor = { session: string | null; name: string };

declare module "wirebind" {
  interface Register {
    identity: Visitor;
  }
}

const KEPT_SESSIONS = 1000;
// Add Secure when the site is served over HTTPS.
const COOKIE_RULES = "Path=/; HttpOnly; SameSite=Lax";

const names = new Map<string, string>();

/** Guests get an identity too. Returning null would turn them away from the whole gallery. */
export function authenticate(request: Request): Visitor {
  const session = /(?:^|; )gallery_session=([\w-]+)/.exec(request.headers.get("cookie") ?? "")?.[1] ?? "";
  const name = names.get(session);
  return name ? { session, name } : { session: null, name: "Guest" };
}

/** Returns the cookie to set. */
export function openSession(name: string): string {
  const session = randomUUID();
  names.set(session, name);
  const [oldest] = names.keys();
  if (oldest && names.size > KEPT_SESSIONS) names.delete(oldest);
  return `gallery_session=${session}; ${COOKIE_RULES}`;
}

/** Returns the cookie to set. */
export function closeSession(session: string): string {
  names.delete(session);
  return `gallery_session=; Max-Age=0; ${COOKIE_RULES}`;
}
