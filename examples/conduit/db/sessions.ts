import { randomUUID } from "node:crypto";
import { z } from "zod";
import { column, first, run } from "./database.ts";
import { User } from "./users.ts";

const SignedIn = User.extend({ session: z.string() });
export type SignedIn = z.infer<typeof SignedIn>;

export function findSignedIn(key: string | undefined): SignedIn | null {
  const sql = `SELECT users.*, key AS session FROM sessions JOIN users ON id = userId
    WHERE key = ? AND expiresAt > unixepoch()`;
  return key ? first(SignedIn, sql, [key]) : null;
}

export function insertSession(userId: number): string {
  const key = randomUUID();
  run("DELETE FROM sessions WHERE expiresAt <= unixepoch()");
  run("INSERT INTO sessions (key, userId, expiresAt) VALUES (?, ?, unixepoch('now', '+30 days'))", [key, userId]);
  return key;
}

export function deleteSession(key: string): void {
  run("DELETE FROM sessions WHERE key = ?", [key]);
}

/** Gives their keys. */
export const deleteSessionsOf = (userId: number, { except }: { except: string }) =>
  column(z.string(), "DELETE FROM sessions WHERE userId = ? AND key != ? RETURNING key", [userId, except]);
