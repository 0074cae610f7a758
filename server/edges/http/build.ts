import { createHash } from "node:crypto";
import { clientVersion } from "./client-script.ts";

interface Release {
  readonly version: string;
  readonly assets?: { readonly mark: string };
}

/** The mark by which a tab knows that it is out of date. `sources` are the texts of the files that make its markup. */
export function buildOf({ version, assets }: Release, sources = ""): string {
  return (
    clientVersion +
    createHash("sha256")
      .update(`${version} ${sources}${assets?.mark ?? ""}`)
      .digest("hex")
      .slice(0, 8)
  );
}
