// Where the database is, and which process has it.
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { fileURLToPath } from "node:url";

// The dot keeps the data and the secret out of what `wirebind build` copies.
const FILE = resolve(process.env.CONDUIT_DB || fileURLToPath(new URL("../.data/conduit.db", import.meta.url)));

/** The path of the database, or of a file beside it. */
export function dataFile(ending = ""): string {
  mkdirSync(dirname(FILE), { recursive: true, mode: 0o700 });
  return FILE + ending;
}

/** The driver locks with a folder, which stays when its process is killed. Gives the way to let go. */
export function claimDatabase(): () => void {
  const note = dataFile(".pid");
  const claim = textOf(note);
  const owner = Number.parseInt(claim, 10);
  if (owner !== process.pid && claim === claimOf(owner) && isAlive(owner)) {
    throw new Error(`Process ${owner} is using ${FILE}. Stop it, or name another file in CONDUIT_DB.`);
  }
  writeFileSync(note, claimOf(process.pid));
  rmSync(dataFile(".lock"), { recursive: true, force: true });
  return () => rmSync(note, { force: true });
}

const textOf = (path: string) => (existsSync(path) ? readFileSync(path, "utf8") : "");

/** An id may pass to another program, or linger after a kill. On Linux the command line tells. */
const claimOf = (pid: number) => `${pid} ${textOf(`/proc/${pid}/cmdline`)}`;

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return error instanceof Error && "code" in error && error.code === "EPERM";
  }
}
