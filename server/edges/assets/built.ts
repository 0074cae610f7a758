// A bundle on disk: manifest.json, and a folder of files, each beside its compressed forms.
import { mkdir, readdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { encode } from "../http/encodings.ts";
import type { Bundle } from "./bundle.ts";
import { ENDINGS, isWorthEncoding } from "./serve.ts";

interface Manifest {
  readonly basePath: string;
  readonly names: Readonly<Record<string, string>>;
}

export async function writeBundle({ names, files }: Bundle, folder: string, basePath: string): Promise<void> {
  await mkdir(join(folder, "files"), { recursive: true });
  const written = [...files].map(async ([name, bytes]) => {
    const path = join(folder, "files", name);
    await writeFile(path, bytes);
    if (!isWorthEncoding(name, bytes)) return;
    for (const encoding of ["br", "gzip"] as const) {
      await writeFile(
        path + ENDINGS[encoding],
        await encode(bytes, encoding, name.endsWith(".map") ? "kept" : "built"),
      );
    }
  });
  await Promise.all(written);
  const manifest: Manifest = { basePath, names: Object.fromEntries(names) };
  await writeFile(join(folder, "manifest.json"), `${JSON.stringify(manifest, null, 2)}\n`);
}

/** Reads all of it now, so that the next build cannot take files from under a running app. */
export async function readBundle(folder: string, basePath: string): Promise<Bundle> {
  const manifest: Manifest = JSON.parse(await readFile(join(folder, "manifest.json"), "utf8"));
  if (manifest.basePath !== basePath) {
    throw new Error(`The assets were built for the basePath "${manifest.basePath}", not "${basePath}". Build again.`);
  }
  const files = new Map<string, Uint8Array>();
  for (const name of await readdir(join(folder, "files"))) files.set(name, await readFile(join(folder, "files", name)));
  return { names: new Map(Object.entries(manifest.names)), files, sources: new Set() };
}
