// Who is signed in. The map stands in for your database. The session holds only a key to it, so signing out revokes it.
import { randomBytes, randomUUID } from "node:crypto";
import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import type { Session } from "wirebind";
import { besideDatabase } from "./data-file.ts";

type Visitor = { session: string | null; name: string };

declare module "wirebind" {
  interface Register {
    identity: Visitor;
    session: { key: string };
  }
}

const KEPT_SESSIONS = 1000;

// A page belongs to whoever opened it, so it goes on after a restart only if they are still signed in.
const file = process.env.REDIS_URL ? undefined : besideDatabase(".sessions");
const kept: { secret?: string; names?: [key: string, name: string][] } =
  file && existsSync(file) ? JSON.parse(readFileSync(file, "utf8")) : {};
const names = new Map(kept.names);

export const secret = kept.secret ?? randomBytes(32).toString("base64");

function keep(): void {
  if (!file) return;
  writeFileSync(`${file}.new`, JSON.stringify({ secret, names: [...names] }), { mode: 0o600 });
  renameSync(`${file}.new`, file);
}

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
  keep();
}

export function closeSession(session: Session): void {
  names.delete(session.get("key") ?? "");
  keep();
  session.clear();
}
