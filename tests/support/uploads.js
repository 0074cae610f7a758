import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { dirname } from "node:path";
import { defineMethod } from "wirebind";

export const digest = (bytes) => createHash("sha1").update(bytes).digest("hex");

/** A method that takes files and puts what it finds on disk into the state, as `got`. */
export function receiver(name, uploads) {
  const describe = (file) => ({ ...file, digest: digest(readFileSync(file.path)) });
  return defineMethod(name, (_state, { files, value }) => [{ got: files.map(describe), value: value ?? null }], {
    uploads,
  });
}

/** How many files lie in the same folder as this one. */
export const countBeside = ({ path }) => readdirSync(dirname(path)).length;
