import { createHash } from "node:crypto";
import { clientVersion } from "./client-script.ts";

/** The mark by which a tab knows that it is out of date. `sources` are the texts of the files that make its markup. */
export function buildOf(version: string, sources = ""): string {
  return clientVersion + createHash("sha256").update(`${version} ${sources}`).digest("hex").slice(0, 8);
}
