// Attachments in the database, so that they go when their card does and no name is ever a path.
import { randomUUID } from "node:crypto";
import { z } from "zod";
import { Attachment } from "./card.ts";
import { database } from "./database.ts";

const Download = z.object({ name: z.string(), content: z.instanceof(Uint8Array) });

export const listAttachments = (): Attachment[] =>
  z.array(Attachment).parse(database().all("SELECT id, cardId, name, size FROM attachments ORDER BY rowid"));

export function insertAttachment(cardId: number, name: string, content: Uint8Array): void {
  database().run("INSERT INTO attachments VALUES (?, ?, ?, ?, ?)", [
    randomUUID(),
    cardId,
    name,
    content.length,
    content,
  ]);
}

export function readAttachment(id: string) {
  const row = database().get("SELECT name, content FROM attachments WHERE id = ?", id);
  return row && Download.parse(row);
}

export function deleteAttachment(id: string): void {
  database().run("DELETE FROM attachments WHERE id = ?", id);
}
