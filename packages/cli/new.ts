import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { UsageError } from "./explain.ts";
import { templateFiles } from "./template.ts";

const PACKAGE_FOLDER = fileURLToPath(new URL("../../..", import.meta.url));

export async function create(folder: string | undefined, from: string | undefined): Promise<void> {
  if (!folder) throw new UsageError("wirebind new needs a folder, as in: wirebind new my-app");
  const name =
    basename(resolve(folder))
      .toLowerCase()
      .replace(/[^a-z\d]+/g, "-")
      .replace(/^-|-$/g, "") || "app";
  const files = templateFiles(name, from === undefined ? ownSource() : toSpecifier(from, process.cwd()));
  if (existsSync(folder) && !isEmptyFolder(folder)) {
    throw new UsageError(`${resolve(folder)} is not an empty folder. Choose another.`);
  }

  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  const typed = /^[\w./\\:-]+$/.test(folder) ? folder : `"${folder}"`;
  console.log(`Made ${resolve(folder)}. Next:\n\n  cd ${typed}\n  npm install\n  npm test\n  npm run dev`);
}

function isEmptyFolder(path: string): boolean {
  try {
    return readdirSync(path).every((name) => name === ".git");
  } catch {
    return false;
  }
}

/** A path becomes absolute, since the new app lies elsewhere. */
function toSpecifier(source: string, base: string): string {
  const path = resolve(base, source.replace(/^file:/, ""));
  return source.startsWith("file:") || existsSync(path) ? `file:${path}` : source;
}

/** Where this copy was installed from: a tarball, a git URL or a version, as the project that holds it names it. */
function ownSource(): string {
  const project = resolve(PACKAGE_FOLDER, "../..");
  const manifest = join(project, "package.json");
  if (basename(dirname(PACKAGE_FOLDER)) === "node_modules" && existsSync(manifest)) {
    const { dependencies, devDependencies } = JSON.parse(readFileSync(manifest, "utf8"));
    const source: string | undefined = dependencies?.wirebind ?? devDependencies?.wirebind;
    if (source) return toSpecifier(source, project);
  }
  // A checkout, or a global install.
  return `file:${resolve(PACKAGE_FOLDER)}`;
}
