import { z } from "zod";
import { column, run } from "./database.ts";

export const listFollowed = (userId: number | null) =>
  column(z.number(), "SELECT authorId FROM follows WHERE userId = ?", [userId]);

export function setFollow(userId: number, authorId: number, isOn: boolean): void {
  const sql = isOn
    ? "INSERT OR IGNORE INTO follows (userId, authorId) VALUES (?, ?)"
    : "DELETE FROM follows WHERE userId = ? AND authorId = ?";
  run(sql, [userId, authorId]);
}
