import { randomBytes } from "node:crypto";
import { z } from "zod";
import { column, first, json, run, transaction } from "./database.ts";
import { AUTHOR, Author } from "./users.ts";

export const Preview = z.object({
  id: z.number(),
  slug: z.string(),
  title: z.string(),
  description: z.string(),
  createdAt: z.number(),
  author: json(Author),
  tags: json(z.array(z.string())),
  favorites: z.number(),
});
const Article = Preview.extend({ body: z.string() });

export type Preview = z.infer<typeof Preview>;
export type Article = z.infer<typeof Article>;
type Content = Pick<Article, "title" | "description" | "body" | "tags">;

export const PREVIEW = `id, slug, title, description, createdAt, ${AUTHOR},
  (SELECT json_group_array(tag ORDER BY rowid) FROM tags WHERE articleId = id) AS tags,
  (SELECT count(*) FROM favorites WHERE articleId = id) AS favorites`;

export const findArticle = (id: number) => first(Article, `SELECT ${PREVIEW}, body FROM articles WHERE id = ?`, [id]);

export const findBySlug = (slug: string) =>
  first(Article, `SELECT ${PREVIEW}, body FROM articles WHERE slug = ?`, [slug]);

export const listPopularTags = () =>
  column(z.string(), "SELECT tag FROM tags GROUP BY tag ORDER BY count(*) DESC, max(articleId) DESC, tag LIMIT 20");

/** Gives the slug, which stays when the title changes, so that links go on working. */
export function insertArticle(authorId: number, { title, description, body, tags }: Content): string {
  const slug = freeSlug(title);
  transaction(() => {
    const sql = "INSERT INTO articles (authorId, slug, title, description, body) VALUES (?, ?, ?, ?, ?)";
    setTags(Number(run(sql, [authorId, slug, title, description, body]).lastInsertRowid), tags);
  });
  return slug;
}

/** Gives the slug, or nothing if that author has no such article. */
export function updateArticle(id: number, authorId: number, { title, description, body, tags }: Content) {
  return transaction(() => {
    const sql = "UPDATE articles SET title = ?, description = ?, body = ? WHERE id = ? AND authorId = ? RETURNING slug";
    const [slug] = column(z.string(), sql, [title, description, body, id, authorId]);
    if (slug) setTags(id, tags);
    return slug;
  });
}

/** False if that author has no such article. */
export const deleteArticle = (id: number, authorId: number) =>
  run("DELETE FROM articles WHERE id = ? AND authorId = ?", [id, authorId]).changes > 0;

function setTags(id: number, tags: string[]): void {
  run("DELETE FROM tags WHERE articleId = ?", [id]);
  for (const tag of tags) run("INSERT INTO tags (articleId, tag) VALUES (?, ?)", [id, tag]);
}

function freeSlug(title: string): string {
  const unaccented = title.normalize("NFKD").replace(/\p{M}/gu, "");
  const words = unaccented.toLowerCase().match(/[a-z\d]+/g) ?? ["article"];
  const slug = words.slice(0, 12).join("-");
  return findBySlug(slug) ? `${slug}-${randomBytes(4).toString("hex")}` : slug;
}
