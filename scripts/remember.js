// Most of a build's time goes on shrinking scripts that have not changed, so the results are kept.
import { createHash } from "node:crypto";
import { mkdir, readFile, rename, writeFile } from "node:fs/promises";
import { join } from "node:path";

/** All that shrinking depends on, beside its input. */
const TOOLS = ["scripts/shrink.js", "scripts/client-layout.js", "scripts/client-layout.json", "package-lock.json"];

/** Gives what `shrink(name, text)` gives. */
export async function remembered(root, shrink, name, text) {
  const hash = createHash("sha256").update(name).update(text);
  for (const tool of TOOLS) hash.update(await readFile(join(root, tool)).catch(() => ""));
  const folder = join(root, "node_modules/.cache/wirebind");
  const file = join(folder, hash.digest("hex"));
  const known = await readFile(file, "utf8").catch(() => undefined);
  if (known !== undefined) return known;

  const made = await shrink(name, text);
  try {
    await mkdir(folder, { recursive: true });
    await writeFile(`${file}.${process.pid}`, made);
    await rename(`${file}.${process.pid}`, file);
  } catch {
    // A folder that cannot be written only costs time.
  }
  return made;
}
