// Opens the SQLite file named by KANBAN_DB, on first use.
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import sqlite, { type Database } from "node-sqlite3-wasm";
import { DATABASE_FILE as file } from "../data-file.ts";

// This driver has no shared memory, so its write-ahead log needs the exclusive mode.
const SCHEMA = `
  PRAGMA locking_mode = EXCLUSIVE;
  PRAGMA journal_mode = WAL;
  PRAGMA foreign_keys = ON;
  CREATE TABLE IF NOT EXISTS cards (
    id INTEGER PRIMARY KEY AUTOINCREMENT, title TEXT, notes TEXT, label TEXT, "column" TEXT, position INTEGER
  );
  CREATE TABLE IF NOT EXISTS attachments (
    id TEXT PRIMARY KEY, cardId INTEGER REFERENCES cards ON DELETE CASCADE, name TEXT, size INTEGER, content BLOB
  );
  CREATE TABLE IF NOT EXISTS flow (id INTEGER PRIMARY KEY, counts TEXT);
`;

let opened: Database | undefined;

export function database(): Database {
  if (opened) return opened;
  mkdirSync(dirname(file), { recursive: true });
  claimFile();
  const db = new sqlite.Database(file);
  db.exec(SCHEMA);
  process.once("exit", () => {
    db.close();
    rmSync(`${file}.pid`, { force: true });
  });
  opened = db;
  return db;
}

/** All of `work` is stored, or none of it. Transactions may nest. */
export function transaction<Result>(work: (db: Database) => Result): Result {
  const db = database();
  db.exec("SAVEPOINT work");
  try {
    return work(db);
  } catch (error) {
    db.exec("ROLLBACK TO work");
    throw error;
  } finally {
    db.exec("RELEASE work");
  }
}

/** The driver's lock is a folder, which a killed process leaves behind. The owner's id tells whether it is stale. */
function claimFile(): void {
  const owner = existsSync(`${file}.pid`) ? Number(readFileSync(`${file}.pid`, "utf8")) : 0;
  if (owner && owner !== process.pid && isRunning(owner)) {
    throw new Error(`${file} is in use by process ${owner}. Stop it, or set KANBAN_DB to another file.`);
  }
  rmSync(`${file}.lock`, { recursive: true, force: true });
  writeFileSync(`${file}.pid`, String(process.pid));
}

function isRunning(pid: number): boolean {
  try {
    // Signal 0 only asks.
    return process.kill(pid, 0);
  } catch (error) {
    return error instanceof Error && "code" in error && error.code === "EPERM";
  }
}
