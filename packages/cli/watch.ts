import { type FSWatcher, lstatSync, readdirSync, readFileSync, watch } from "node:fs";
import { join, resolve, sep } from "node:path";

/** An editor's save is often several events. */
const SETTLE_MS = 20;
const SOURCE = /\.([cm]?[jt]s|html|css|svg)$/;
const IMPORTED_JSON = /\b(?:from|import|require)[\s(]*["']([^"'\n]+\.json)["']/g;

const isSkipped = (name: string) => name.startsWith(".") || name === "node_modules" || /\.(test|spec)\./.test(name);

/**
 * Calls `onChange` when a source file below `root` changes. Folders are watched one by one, since the recursive option
 * would walk all of node_modules on Linux. Other files are left out, so that an app's own database does not reload it.
 */
export function watchSources(root: string, onChange: (paths: string[]) => void): void {
  const watchers = new Map<string, FSWatcher>();
  const changed: string[] = [];
  let timer: NodeJS.Timeout | undefined;

  function onEvent(folder: string, name: string | null): void {
    if (!name || isSkipped(name)) return;
    const path = join(folder, name);
    const wasFolder = watchers.has(path);
    // A folder that was replaced, as by a git checkout, needs new watchers.
    if (wasFolder) remove(path);
    if (isFolder(path)) add(path);
    const matters = watchers.has(path)
      ? hasSources(path)
      : wasFolder || SOURCE.test(name) || (name.endsWith(".json") && isImported(path, [...watchers.keys()]));
    if (!matters) return;
    clearTimeout(timer);
    changed.push(path);
    timer = setTimeout(() => onChange(changed.splice(0)), SETTLE_MS);
  }

  function remove(root: string): void {
    for (const [folder, watcher] of watchers) {
      if (folder !== root && !folder.startsWith(root + sep)) continue;
      watcher.close();
      watchers.delete(folder);
    }
  }

  function add(folder: string): void {
    if (watchers.has(folder)) return;
    try {
      watchers.set(
        folder,
        watch(folder, (_kind, name) => onEvent(folder, name)).on("error", () => watchers.delete(folder)),
      );
      for (const entry of readdirSync(folder, { withFileTypes: true })) {
        if (entry.isDirectory() && !isSkipped(entry.name)) add(join(folder, entry.name));
      }
    } catch {
      // It has gone again, or cannot be read.
    }
  }

  add(root);
}

function isFolder(path: string): boolean {
  try {
    return lstatSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** JSON that no module imports is data. Were it to count, an app that writes it on stopping would reload for ever. */
function isImported(path: string, folders: readonly string[]): boolean {
  return folders.some((folder) => {
    try {
      return readdirSync(folder)
        .filter((name) => /\.[cm]?[jt]s$/.test(name))
        .flatMap((name) => [...readFileSync(join(folder, name), "utf8").matchAll(IMPORTED_JSON)])
        .some(([, specifier = ""]) => resolve(folder, specifier) === resolve(path));
    } catch {
      return false;
    }
  });
}

function hasSources(folder: string): boolean {
  try {
    return readdirSync(folder, { recursive: true }).some((name) => SOURCE.test(String(name)));
  } catch {
    return false;
  }
}
