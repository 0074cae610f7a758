import { resolve } from "node:path";
import { fileURLToPath } from "node:url";

/** The kanban board's database. Whatever else the gallery keeps over a restart lies beside it. */
export const DATABASE_FILE = resolve(
  process.env.KANBAN_DB || fileURLToPath(new URL("data/kanban.db", import.meta.url)),
);
