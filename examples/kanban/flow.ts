// How many cards each column held, after each of the latest changes.
import { z } from "zod";
import { Column } from "./card.ts";
import { database } from "./database.ts";

const KEPT_CHANGES = 40;
const Counts = z.array(z.number());

export function listFlow(): number[][] {
  const rows = database().all("SELECT counts FROM flow ORDER BY id");
  return rows.map(({ counts }) => Counts.parse(JSON.parse(String(counts))));
}

export function recordFlow(): void {
  const db = database();
  const counts = JSON.stringify(
    Column.options.map((column) => db.get('SELECT count(*) AS count FROM cards WHERE "column" = ?', column)?.count),
  );
  if (db.get("SELECT counts FROM flow ORDER BY id DESC LIMIT 1")?.counts === counts) return;
  db.run("INSERT INTO flow (counts) VALUES (?)", counts);
  db.run("DELETE FROM flow WHERE id <= last_insert_rowid() - ?", KEPT_CHANGES);
}
