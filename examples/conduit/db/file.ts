// Where the database is, and which process has it.
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const FILE = resolve(process.env.CONDUIT_DB || fileURLToPath(new URL("../data/conduit.db", import.meta.url)));

/** The path of the database, or of a file beside it. */
export function dataFile(ending = ""): string {
  mkdirSync(dirname(FILE), { recursive: true, mode: 0o700 });
  return FILE + ending;
}

/** The driver locks with a folder, which stays when its process is killed. Gives the way to let go. */
export function claimDatabase(): () => void {
  const note = dataFile(".pid");
  const owner = existsSync(note) && Number(readFileSync(note, "utf8"));
  if (owner && owner !== process.pid && isAlive(owner)) {
    throw new Error(`Process ${owner} is using ${FILE}. Stop it, or name another file in CONDUIT_DB.`);
  }
  writeFileSync(note, String(process.pid));
  rmSync(dataFile(".lock"), { recursive: true, force: true });
  return () => rmSync(note, { force: true });
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return error instanceof Error && "code" in error && error.code === "EPERM";
  }
}
