// SQLite, with rows checked and typed by a schema. Nothing in this folder knows of Wirebind.
import { readFileSync } from "node:fs";
import sqlite, { type BindValues, type Database } from "node-sqlite3-wasm";
import { z } from "zod";
import { claimDatabase, dataFile } from "./file.ts";

const script = (name: string) => readFileSync(new URL(name, import.meta.url), "utf8");

let opened: Database | undefined;

/** On first use, since `wirebind dev` loads the next process while the last one still has the file. */
function database(): Database {
  if (opened) return opened;
  const release = claimDatabase();
  const db = new sqlite.Database(dataFile());
  // This driver has no shared memory, so its write-ahead log needs the exclusive mode.
  db.exec("PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; PRAGMA foreign_keys = ON");
  if (db.get("PRAGMA user_version")?.user_version === 0) {
    db.exec(`BEGIN; ${script("schema.sql")} ${script("seed.sql")} PRAGMA user_version = 1; COMMIT`);
  }
  process.once("exit", () => {
    db.close();
    release();
  });
  opened = db;
  return db;
}

export const run = (sql: string, values?: BindValues) => database().run(sql, values);

export const all = <Row>(schema: z.ZodType<Row>, sql: string, values?: BindValues): Row[] =>
  schema.array().parse(database().all(sql, values));

export const first = <Row>(schema: z.ZodType<Row>, sql: string, values?: BindValues): Row | null =>
  all(schema, sql, values)[0] ?? null;

/** The values of a query with one column. */
export const column = <Value>(schema: z.ZodType<Value>, sql: string, values?: BindValues): Value[] =>
  schema.array().parse(database().all(sql, values).flatMap(Object.values));

/** The schema of a column that holds JSON. */
export const json = <Value>(schema: z.ZodType<Value>) => z.preprocess((text) => JSON.parse(String(text)), schema);

export function transaction<Result>(work: () => Result): Result {
  run("BEGIN");
  try {
    const result = work();
    run("COMMIT");
    return result;
  } finally {
    if (database().inTransaction) run("ROLLBACK");
  }
}
