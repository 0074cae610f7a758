import { z } from "zod";
import { first, run } from "./database.ts";

export const Author = z.object({ id: z.number(), username: z.string(), image: z.string() });
export const Profile = Author.extend({ bio: z.string() });
export const User = Profile.extend({ email: z.string() });
const Account = z.object({ id: z.number(), passwordHash: z.string().nullable() });

export type Author = z.infer<typeof Author>;
export type Profile = z.infer<typeof Profile>;
export type User = z.infer<typeof User>;

/** A for a table that has `authorId`. */
export const AUTHOR = `(
  SELECT json_object('id', id, 'username', username, 'image', image) FROM users WHERE id = authorId
) AS author`;

export const findProfile = (id: number) => first(Profile, "SELECT * FROM users WHERE id = ?", [id]);

export const findAccount = (email: string) => first(Account, "SELECT * FROM users WHERE email = ?", [email]);

export const findByUsername = (name: string) => first(Profile, "SELECT * FROM users WHERE username = ?", [name]);

export function insertUser(username: string, email: string, passwordHash: string): number {
  const sql = "INSERT INTO users (username, email, passwordHash) VALUES (?, ?, ?)";
  return Number(run(sql, [username, email, passwordHash]).lastInsertRowid);
}

/** Without a hash, the password stays. */
export function updateUser({ id, username, email, bio, image }: User, passwordHash: string | null): void {
  run(
    "UPDATE users SET username = ?, email = ?, bio = ?, image = ?, passwordHash = coalesce(?, passwordHash) WHERE id = ?",
    [username, email, bio, image, passwordHash, id],
  );
}
