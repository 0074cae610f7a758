import { type FSWatcher, readdirSync, statSync, watch } from "node:fs";
import { join } from "node:path";

/** An editor's save is often several events. */
const SETTLE_MS = 20;
const SOURCE = /\.(m?[jt]s|json|html|css|svg)$/;

const isSkipped = (name: string) => name.startsWith(".") || name === "node_modules";

/**
 * Calls `onChange` when a source file below `root` changes. Folders are watched one by one, since the recursive option
 * would walk all of node_modules on Linux. Other files are left out, so that an app's own database does not reload it.
 */
export function watchSources(root: string, onChange: () => void): void {
  const watchers = new Map<string, FSWatcher>();
  let timer: NodeJS.Timeout | undefined;

  function onEvent(folder: string, name: string | null): void {
    if (!name || isSkipped(name)) return;
    const path = join(folder, name);
    const isFolder = statSync(path, { throwIfNoEntry: false })?.isDirectory();
    const wasFolder = watchers.has(path);
    if (isFolder) add(path);
    else {
      watchers.get(path)?.close();
      watchers.delete(path);
    }
    if (!SOURCE.test(name) && !isFolder === !wasFolder) return;
    if (isFolder && !hasSources(path)) return;
    clearTimeout(timer);
    timer = setTimeout(onChange, SETTLE_MS);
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

function hasSources(folder: string): boolean {
  try {
    return readdirSync(folder, { recursive: true }).some((name) => SOURCE.test(String(name)));
  } catch {
    return false;
  }
}
