// Cards in the database. Nothing here knows of Wirebind.
import { z } from "zod";
import { type Card, CardFields, type Column } from "./card.ts";
import { database, transaction } from "./database.ts";
import { recordFlow } from "./flow.ts";

const Rows = z.array(CardFields.extend({ id: z.number() }));

export const listCards = (): Card[] => Rows.parse(database().all("SELECT * FROM cards ORDER BY position"));

export function insertCard({ title, notes, label, column }: CardFields): number {
  return transaction((db) => {
    const added = db.run("INSERT INTO cards (title, notes, label) VALUES (?, ?, ?)", [title, notes, label]);
    const id = Number(added.lastInsertRowid);
    placeCard(id, column);
    return id;
  });
}

export function updateCard(id: number, { title, notes, label }: CardFields): void {
  database().run("UPDATE cards SET title = ?, notes = ?, label = ? WHERE id = ?", [title, notes, label, id]);
}

/** A neighbour says where, since an index would mean another place in a tab that is filtered, or a moment behind. */
export function placeCard(id: number, column: Column, beforeId: number | null = null): void {
  transaction((db) => {
    const neighbour = db.get('SELECT position FROM cards WHERE id = ? AND "column" = ?', [beforeId, column]);
    const { position } = z
      .object({ position: z.number() })
      .parse(neighbour ?? db.get("SELECT coalesce(max(position), 0) + 1 AS position FROM cards"));
    db.run("UPDATE cards SET position = position + 1 WHERE position >= ?", position);
    db.run('UPDATE cards SET "column" = ?, position = ? WHERE id = ?', [column, position, id]);
    recordFlow();
  });
}

export function deleteCard(id: number): void {
  transaction((db) => {
    db.run("DELETE FROM cards WHERE id = ?", id);
    recordFlow();
  });
}
