import { z } from "zod";
import { all, json, run } from "./database.ts";
import { AUTHOR, Author } from "./users.ts";

const Comment = z.object({ id: z.number(), body: z.string(), createdAt: z.number(), author: json(Author) });
export type Comment = z.infer<typeof Comment>;

export const listComments = (articleId: number) =>
  all(Comment, `SELECT *, ${AUTHOR} FROM comments WHERE articleId = ? ORDER BY id DESC`, [articleId]);

/** False if the article has gone. */
export function insertComment(articleId: number, authorId: number, body: string): boolean {
  const sql = "INSERT INTO comments (articleId, authorId, body) SELECT id, ?, ? FROM articles WHERE id = ?";
  return run(sql, [authorId, body, articleId]).changes > 0;
}

/** It does nothing unless that author wrote it, under that article. */
export function deleteComment(id: number, articleId: number, authorId: number): void {
  run("DELETE FROM comments WHERE id = ? AND articleId = ? AND authorId = ?", [id, articleId, authorId]);
}
