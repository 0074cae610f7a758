// Where the gallery keeps what outlasts a restart. Each running copy needs a database of its own, and the rest lies beside it.
import { accessSync, constants, mkdirSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { fileURLToPath } from "node:url";

export const DATABASE_FILE = resolve(
  process.env.KANBAN_DB || fileURLToPath(new URL("data/kanban.db", import.meta.url)),
);

/** Gives nothing on a read-only disk, where all but the kanban board can still be served. */
export function besideDatabase(ending: string): string | undefined {
  const folder = dirname(DATABASE_FILE);
  try {
    mkdirSync(folder, { recursive: true });
    accessSync(folder, constants.W_OK);
    return DATABASE_FILE + ending;
  } catch {
    console.warn(`${folder} cannot be written, so a restart loses the ${ending.slice(1)}. Set KANBAN_DB.`);
    return undefined;
  }
}
