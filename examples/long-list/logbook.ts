// A made-up logbook of 100,000 entries, in a SQLite database in memory that is filled on first use.
import sqlite, { type Database } from "node-sqlite3-wasm";
import type { RowRequest } from "wirebind";

export type Entry = { id: number; station: string; text: string; starred: number };

export const ENTRY_COUNT = 100_000;

const STATIONS = ["North Pier", "Gull Rock", "Outer Buoy", "Salt Marsh", "Old Light", "Ferry Slip", "Long Sand"];
const REMARKS = [
  "Calm.",
  "Wind backing to the south-west, and the glass is falling.",
  "Fog until noon. The horn ran for five hours, and two boats waited outside the bar until it had lifted enough to see the leading marks.",
  "Lamp cleaned, batteries tested.",
  "A heavy swell all night, with spray over the gallery rail. At first light the landing had lost two planks and the lower ladder was bent. Both are roped off. The supply boat has been told to use the east steps, and only within two hours of high water, until the carpenter has been out.",
  "Seals on the spit again: nineteen, with four pups. A survey launch stood off for an hour to count them.",
];

let opened: Database | undefined;

function database(): Database {
  if (opened) return opened;
  opened = new sqlite.Database();
  opened.exec(`
    CREATE TABLE entries (id INTEGER PRIMARY KEY, station INTEGER, remark INTEGER, starred INTEGER DEFAULT 0);
    CREATE TABLE stations (id INTEGER PRIMARY KEY, name TEXT);
    CREATE TABLE remarks (id INTEGER PRIMARY KEY, text TEXT);
    WITH RECURSIVE counted (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM counted WHERE n < ${ENTRY_COUNT})
    INSERT INTO entries (id, station, remark)
    SELECT n, n * n % 1009 % ${STATIONS.length}, n * n * 31 % 997 % ${REMARKS.length} FROM counted;
  `);
  opened.run("INSERT INTO stations SELECT key, value FROM json_each(?)", JSON.stringify(STATIONS));
  opened.run("INSERT INTO remarks SELECT key, value FROM json_each(?)", JSON.stringify(REMARKS));
  return opened;
}

export function loadEntries({ cursor, backward, limit }: RowRequest<number>): Entry[] {
  return database().all(
    `SELECT entries.id, name AS station, text, starred
     FROM entries JOIN stations ON stations.id = station JOIN remarks ON remarks.id = remark
     WHERE entries.id ${backward ? "<" : ">"} ? ORDER BY entries.id ${backward ? "DESC" : "ASC"} LIMIT ?`,
    [cursor ?? (backward ? Number.MAX_SAFE_INTEGER : 0), limit],
  ) as Entry[];
}

export function toggleStar(id: number): void {
  database().run("UPDATE entries SET starred = NOT starred WHERE id = ?", id);
}
