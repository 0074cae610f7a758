import { randomBytes } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { dataFile } from "../db/file.ts";

/** Made at the first start and kept beside the database, so that a restart signs nobody out. */
export function keptSecret(): string {
  const file = dataFile(".secret");
  if (!existsSync(file)) writeFileSync(file, randomBytes(32).toString("base64"), { mode: 0o600 });
  return readFileSync(file, "utf8");
}
