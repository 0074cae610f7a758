// Who is signed in. The map stands in for your database. The session holds only a key to it, so signing out revokes it.
import { randomUUID } from "node:crypto";
import type { Session } from "wirebind";

type Visitor = { session: string | null; name: string };

declare module "wirebind" {
  interface Register {
    identity: Visitor;
    session: { key: string };
  }
}

const KEPT_SESSIONS = 1000;

const names = new Map<string, string>();

/** Guests get an identity too. Returning null would turn them away from the whole gallery. */
export function authenticate(_request: Request, { session }: { session: Session }): Visitor {
  const key = session.get("key") ?? "";
  const name = names.get(key);
  return name ? { session: key, name } : { session: null, name: "Guest" };
}

export function openSession(session: Session, name: string): void {
  const key = randomUUID();
  session.put("key", key);
  names.set(key, name);
  const [oldest] = names.keys();
  if (oldest && names.size > KEPT_SESSIONS) names.delete(oldest);
}

export function closeSession(session: Session): void {
  names.delete(session.get("key") ?? "");
  session.clear();
}
