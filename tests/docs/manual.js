import { execFile } from "node:child_process";
import { mkdir, mkdtemp, readdir, readFile, symlink, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../..", import.meta.url));
export const tsc = join(root, "node_modules/typescript/bin/tsc");

/** A fenced block, with the file name in code font that may stand on a line of its own before it. */
const BLOCK = /^(?:`(?<name>[\w./[\]-]+)`\n\n)? *```(?<language>\w*)\n(?<text>.*?)^ *```$/gms;

export async function readPage(path) {
  const source = await readFile(join(root, path), "utf8");
  const blocks = [...source.matchAll(BLOCK)].map(({ groups, index }) => ({
    ...groups,
    name: groups.name ?? /^\/\/ ([\w./[\]-]+\.(?:m?ts|tsx))\n/.exec(groups.text)?.[1],
    line: source.slice(0, index).split("\n").length + (groups.name ? 2 : 0),
  }));
  return { path, blocks, prose: source.replace(BLOCK, "") };
}

export async function readManual() {
  const names = await readdir(join(root, "docs"), { recursive: true });
  const paths = names.filter((name) => name.endsWith(".md")).map((name) => `docs/${name}`);
  return Promise.all(["README.md", ...paths.sort()].map(readPage));
}

export const isChapter = ({ path }) => path.startsWith("docs/guide/");

/** A folder in which "wirebind" is the built package, beside the checkout's other packages. */
export async function makeProject() {
  const folder = await mkdtemp(join(tmpdir(), "wirebind-docs-"));
  const modules = join(folder, "node_modules");
  await mkdir(modules);
  await symlink(root, join(modules, "wirebind"));
  for (const name of await readdir(join(root, "node_modules")))
    await symlink(join(root, "node_modules", name), join(modules, name));
  return folder;
}

export async function write(path, text) {
  await mkdir(dirname(path), { recursive: true });
  await writeFile(path, text);
}

export function run(cwd, command, ...args) {
  return new Promise((resolve) => {
    execFile(command, args, { cwd }, (error, stdout, stderr) => resolve({ ok: !error, output: stdout + stderr }));
  });
}
