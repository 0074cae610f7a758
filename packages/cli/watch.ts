import {
  existsSync,
  type FSWatcher,
  lstatSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  realpathSync,
  statSync,
  watch,
} from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";
import { OWN } from "./app-files.ts";

/** An editor's save is often several events. */
const SETTLE_MS = 20;
/** Some editors remove or empty a file before they write it. An app loaded meanwhile would drop that page's instances. */
const MISSING_MS = 1500;
const SOURCE = /\.([cm]?[jt]s|[jt]sx|html|css|s[ac]ss|less|styl|svg)$/;
const IMPORTED_JSON = /\b(?:from|import|require)[\s(]*["']([^"'\n]+\.json)["']/g;

const isSkipped = (name: string) => name.startsWith(".") || name === "node_modules" || /\.(test|spec)\./.test(name);

const isBelow = (path: string, folder: string) => path === folder || path.startsWith(folder + sep);

export interface SourceListener {
  /** A save has begun, and the files are not fit to load until `onSaved`. */
  onSaving(): void;
  onSaved(paths: string[]): void;
}

/**
 * Tells when a source file below `root` changes. Folders are watched one by one, since the recursive option would walk
 * all of node_modules on Linux. Other files are left out, so that an app's own database does not reload it.
 */
export function watchSources(root: string, { onSaving, onSaved }: SourceListener): void {
  const folders = new Map<string, FSWatcher>();
  /** By the path of a symbolic link, the watcher of the folder that its target is in. */
  const links = new Map<string, FSWatcher>();
  const sources = new Set<string>();
  const changed = new Set<string>();
  /** The sources that had content after the last save. */
  let expected: string[] = [];
  let timer: NodeJS.Timeout | undefined;

  const isSource = (path: string) => SOURCE.test(path) || isBelow(path, join(root, "assets"));

  function onEvent(path: string): void {
    const hasSources = () => [...sources].some((source) => isBelow(source, path));
    const hadSources = hasSources();
    // A folder that was replaced, as by a git checkout, needs new watchers.
    remove(path);
    add(path);
    if (!hadSources && !hasSources() && !(path.endsWith(".json") && isImported(path, [...folders.keys()]))) return;
    changed.add(path);
    onSaving();
    const isMissing = (source: string) => [...changed].some((each) => isBelow(source, each)) && !hasContent(source);
    clearTimeout(timer);
    timer = setTimeout(finishSave, expected.some(isMissing) ? MISSING_MS : SETTLE_MS);
  }

  function finishSave(): void {
    const paths = [...changed];
    changed.clear();
    expected = [...sources].filter(hasContent);
    onSaved(paths);
  }

  function remove(top: string): void {
    for (const source of sources) if (isBelow(source, top)) sources.delete(source);
    for (const watchers of [folders, links]) {
      for (const [path, watcher] of watchers) {
        if (!isBelow(path, top)) continue;
        watcher.close();
        watchers.delete(path);
      }
    }
  }

  function add(path: string): void {
    try {
      if (lstatSync(path).isSymbolicLink()) addLink(path);
      if (statSync(path).isDirectory()) addFolder(path);
      else if (isSource(path)) sources.add(path);
    } catch {
      // It has gone again, or cannot be read.
    }
  }

  /** A watcher of the target itself would be lost when a save replaces it. */
  function addLink(path: string): void {
    const target = existsSync(path) ? realpathSync(path) : resolve(realpathSync(dirname(path)), readlinkSync(path));
    links.set(
      path,
      watchNames(dirname(target), (name) => name === basename(target) && onEvent(path)),
    );
  }

  function addFolder(folder: string): void {
    const real = realpathSync(folder);
    const leadsBack = (above: string) =>
      (above === root || isBelow(folder, above)) && isBelow(realpathSync(above), real);
    if (existsSync(join(folder, OWN))) return;
    if (lstatSync(folder).isSymbolicLink() && [...folders.keys()].some(leadsBack)) return;
    folders.set(
      folder,
      watchNames(folder, (name) => isSkipped(name) || onEvent(join(folder, name))),
    );
    for (const entry of readdirSync(folder, { withFileTypes: true })) {
      if (!isSkipped(entry.name) && (!entry.isFile() || isSource(join(folder, entry.name))))
        add(join(folder, entry.name));
    }
  }

  add(root);
  expected = [...sources].filter(hasContent);
}

function watchNames(folder: string, onName: (name: string) => void): FSWatcher {
  // An error means that the folder has gone, which the watcher of its parent reports.
  return watch(folder, (_kind, name) => name && onName(name)).on("error", () => {});
}

function hasContent(path: string): boolean {
  try {
    return statSync(path).size > 0;
  } catch {
    return false;
  }
}

/** JSON that no module imports is data. Were it to count, an app that writes it on stopping would reload for ever. */
function isImported(path: string, folders: readonly string[]): boolean {
  return folders.some((folder) => {
    try {
      return readdirSync(folder)
        .filter((name) => /\.([cm]?[jt]s|[jt]sx)$/.test(name))
        .flatMap((name) => [...readFileSync(join(folder, name), "utf8").matchAll(IMPORTED_JSON)])
        .some(([, specifier = ""]) => resolve(folder, specifier) === resolve(path));
    } catch {
      return false;
    }
  });
}
