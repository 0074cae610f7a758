import { z } from "zod";
import { column, run } from "./database.ts";

export const listFavorites = (userId: number | null) =>
  column(z.number(), "SELECT articleId FROM favorites WHERE userId = ?", [userId]);

export function setFavorite(userId: number, articleId: number, isOn: boolean): void {
  const sql = isOn
    ? "INSERT OR IGNORE INTO favorites (userId, articleId) SELECT ?, id FROM articles WHERE id = ?"
    : "DELETE FROM favorites WHERE userId = ? AND articleId = ?";
  run(sql, [userId, articleId]);
}
