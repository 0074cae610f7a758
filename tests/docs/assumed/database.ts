// A SQLite database for better-auth, in memory, with a driver that needs no native build.
import { SqliteDialect } from "kysely";
import sqlite, { type JSValue } from "node-sqlite3-wasm";

const db = new sqlite.Database();

const dialect = new SqliteDialect({
  database: {
    close: () => db.close(),
    prepare: (sql) => ({
      reader: /^\s*(select|pragma|with)\b|\breturning\b/i.test(sql),
      all: (values) => db.all(sql, values as JSValue[]),
      run: (values) => db.run(sql, values as JSValue[]),
      iterate: (values) => db.all(sql, values as JSValue[]).values(),
    }),
  },
});

export const database = { dialect, type: "sqlite" } as const;
