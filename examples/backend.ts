// Where the gallery keeps its page instances, so that open pages go on after a restart.
import { accessSync, constants, mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { memory } from "wirebind";
import { redis } from "wirebind/redis";
import { DATABASE_FILE } from "./data-file.ts";

export function chooseBackend() {
  // Redis shares page instances and channels. Sign-ins, the chat's history and the message board stay in each process.
  // The kanban board's SQLite file serves one process only.
  if (process.env.REDIS_URL) return redis({ url: process.env.REDIS_URL });

  const folder = dirname(DATABASE_FILE);
  try {
    mkdirSync(folder, { recursive: true });
    accessSync(folder, constants.W_OK);
  } catch {
    console.warn(`${folder} cannot be written, so open pages start afresh after a restart. Set KANBAN_DB.`);
    return memory();
  }
  // Each copy of the gallery needs a database of its own, and so gets a file of its own.
  return memory({ file: `${DATABASE_FILE}.pages` });
}
