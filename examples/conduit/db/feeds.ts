import { z } from "zod";
import { PREVIEW, Preview } from "./articles.ts";
import { all, column } from "./database.ts";

const PAGE_SIZE = 10;

export type Source =
  { kind: "global" } | { kind: "tag"; of: string } | { kind: "author" | "favorites" | "following"; of: number };

const CONDITIONS: Record<Source["kind"], string> = {
  global: "true",
  tag: "id IN (SELECT articleId FROM tags WHERE tag = ?)",
  author: "authorId = ?",
  favorites: "id IN (SELECT articleId FROM favorites WHERE userId = ?)",
  following: "authorId IN (SELECT authorId FROM follows WHERE userId = ?)",
};

/** The newest come first, and pages count from 1. */
export function listFeed({ source, page }: { source: Source; page: number }) {
  const matching = `FROM articles WHERE ${CONDITIONS[source.kind]}`;
  const values = "of" in source ? [source.of] : [];
  const [count = 0] = column(z.number(), `SELECT count(*) ${matching}`, values);
  const sql = `SELECT ${PREVIEW} ${matching} ORDER BY id DESC LIMIT ${PAGE_SIZE} OFFSET ?`;
  return { articles: all(Preview, sql, [...values, (page - 1) * PAGE_SIZE]), pages: Math.ceil(count / PAGE_SIZE) };
}
