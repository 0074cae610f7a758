// Compiles each module that the app reaches into one file beside its source. Nothing is bundled, so modules run once
// and in the same order, and a path relative to `import.meta.url` means what it did.
import { existsSync, readFileSync, realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, posix, relative, sep } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { init, parse } from "es-module-lexer";
import { COMPILED, compileSource, findSource } from "../../server/internal.ts";
import { OWN } from "./app-files.ts";
import { UsageError } from "./explain.ts";

export interface Module {
  /** Relative to the app's folder, which it may lie outside. */
  readonly source: string;
  /** Where the build has the source. */
  readonly copy: string;
  /** What to import: the compiled file, or the copy if that is JSON or CommonJS. */
  readonly target: string;
  code?: string;
}

export const fromApp = (path: string) => relative(".", path).replaceAll(sep, "/");

/** The file that must be part of the build for this import to work. Packages are not, unless they need compiling. */
function fileOf(specifier: string, importer: string): string | undefined {
  const found = findSource(specifier, pathToFileURL(importer).href);
  if (found) return fileURLToPath(found);
  try {
    const path = createRequire(importer).resolve(specifier);
    const isOwn = specifier.startsWith("#") && existsSync(path) && !path.includes(`${sep}node_modules${sep}`);
    return isOwn || COMPILED.test(path) ? path : undefined;
  } catch {
    return undefined;
  }
}

function developmentPackages(): string[] {
  if (!existsSync("package.json")) return [];
  const { dependencies = {}, devDependencies = {} } = JSON.parse(readFileSync("package.json", "utf8").trim());
  return Object.keys(devDependencies).filter((name) => !(name in dependencies));
}

export async function compileModules(entryPaths: readonly string[], warn: (message: string) => void) {
  await init;
  const modules = new Map<string, Module>();
  const development = developmentPackages();

  function add(linked: string): Module {
    const path = realpathSync(linked);
    const known = modules.get(path);
    if (known) return known;
    const source = fromApp(path);
    const copy = source.replace(/^(\.\.\/)+/, (ups) => `${OWN}/up-${ups.length / 3}/`);
    const isModule = COMPILED.test(path) || (/\.m?js$/.test(path) && parse(readFileSync(path, "utf8"))[3]);
    // The "_" keeps it from being taken for a page.
    const module: Module = { source, copy, target: isModule ? copy.replace(/[^/]+$/, "_$&.mjs") : copy };
    modules.set(path, module);
    if (isModule)
      module.code = link(compileSource(path, encodeURIComponent(basename(path)), { target: "node20.6" }), path, module);
    const readsBeside = isModule ? module.code?.includes("import.meta") : !path.endsWith(".json");
    if (copy !== source && readsBeside) {
      warn(`${source} lies outside the app, so the files beside it are not in the build. Move them into the app.`);
    }
    return module;
  }

  function link(code: string, path: string, { source, target }: Module): string {
    let linked = code;
    // From the end, so that the earlier positions stay right.
    for (const { n: specifier, s: start, e: end, d: kind } of parse(code)[0].toReversed()) {
      const isDynamic = kind >= 0;
      if (specifier === undefined) {
        if (isDynamic) warn(`${source} imports a computed path, which is not compiled. Write each import("...") out.`);
        continue;
      }
      const file = fileOf(specifier, path);
      if (file) {
        const url = posix.relative(posix.dirname(target), add(file).target).replace(/[^/]+/g, encodeURIComponent);
        const text = JSON.stringify(`./${url}${/\?.*/.exec(specifier)?.[0] ?? ""}`);
        linked = linked.slice(0, start) + (isDynamic ? text : text.slice(1, -1)) + linked.slice(end);
      } else if (specifier.startsWith(".") && !isDynamic) {
        throw new UsageError(`${source} imports "${specifier}", and there is no such file.`);
      } else if (!isDynamic && development.some((name) => `${specifier}/`.startsWith(`${name}/`))) {
        warn(`${source} imports "${specifier}", which production will lack. Move it out of devDependencies.`);
      }
    }
    return linked;
  }

  const entries = Object.fromEntries(entryPaths.map((path) => [fromApp(path), add(path).target]));
  return { entries, modules: [...modules.values()] };
}
