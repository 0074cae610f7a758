// Node's module hooks for TypeScript and JSX. They serve both kinds of registration: in this thread, and in Node's own.
import { existsSync, readFileSync, statSync } from "node:fs";
import { createRequire, isBuiltin, type LoadHook, type ResolveHook } from "node:module";
import { dirname } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

const require = (name: string): unknown => createRequire(import.meta.url)(name);

export const COMPILED = /\.(m?ts|[jt]sx)$/;
const OWN = /^wirebind(\/|$)/;
const OWN_FOLDER = new URL("../../..", import.meta.url).href;

const ENDINGS = [".ts", ".tsx", ".js", ".jsx"];

const isAppFile = (url: string | undefined): url is string =>
  !!url?.startsWith("file:") && !url.includes("/node_modules/");
const isFile = (url: URL) => existsSync(url) && statSync(url).isFile();

/** Reading a tsconfig.json is costly, so each folder's aliases are kept. */
const aliases = new Map<string, ((specifier: string) => string[]) | null>();
const configFiles = new Map<string, unknown>();

/** The URLs that `paths` and `baseUrl` in the nearest tsconfig.json give a specifier. */
function expandAlias(specifier: string, parentURL: string): string[] {
  const folder = dirname(fileURLToPath(parentURL));
  if (!aliases.has(folder)) {
    const { createPathsMatcher, getTsconfig } = require("get-tsconfig") as typeof import("get-tsconfig");
    try {
      const config = getTsconfig(folder, "tsconfig.json", configFiles);
      aliases.set(folder, config && createPathsMatcher(config));
    } catch (error) {
      // It may extend a development dependency that is absent, and an app with no aliases runs well without it.
      process.emitWarning(`The aliases in tsconfig.json do not apply in ${folder}: ${(error as Error).message}`);
      aliases.set(folder, null);
    }
  }
  return (aliases.get(folder)?.(specifier) ?? []).map((path) => pathToFileURL(path).href);
}

/** The URL of the app's own file that an import means, if it means one. */
export function findSource(specifier: string, parentURL: string | undefined): string | undefined {
  if (!isAppFile(parentURL) || OWN.test(specifier) || isBuiltin(specifier)) return undefined;
  const isRelative = /^\.\.?(\/|$)/.test(specifier);
  if (!isRelative && (URL.canParse(specifier) || parentURL.startsWith(OWN_FOLDER))) return undefined;

  // TypeScript lets "./a.js" and "./a" both mean "./a.ts".
  const endings =
    !isRelative || COMPILED.test(parentURL) ? [...ENDINGS, ...ENDINGS.map((ending) => `/index${ending}`)] : [];
  return (isRelative ? [specifier] : expandAlias(specifier, parentURL))
    .flatMap((path) => [
      path,
      path.replace(/\.(m?)js$/, ".$1ts"),
      path.replace(/\.jsx?$/, ".tsx"),
      ...endings.map((ending) => path + ending),
    ])
    .map((candidate) => new URL(candidate, parentURL))
    .find((url) => (isRelative || (isAppFile(url.href) && !url.href.endsWith(".d.ts"))) && isFile(url))?.href;
}

export const resolve: ResolveHook = (specifier, context, next) => {
  // Whatever copy a page would find for itself, it gets the one that is running.
  if (OWN.test(specifier)) return next(specifier, { ...context, parentURL: import.meta.url });
  // Hooks in this thread see `require` too, which takes no URL.
  const isRequire = [...context.conditions].includes("require");
  const found = findSource(specifier, context.parentURL);
  return next(found && isRequire ? fileURLToPath(found) : (found ?? specifier), context);
};

/** Its one number is 1 in development. The memory is shared, since these hooks may run in another thread. */
export let devFlag: Uint8Array = new Uint8Array(new SharedArrayBuffer(1));

export function initialize(shared: Uint8Array): void {
  devFlag = shared;
}

/** `sourcefile` is the name that stack traces show. With `jsxDev`, each element of JSX has its file and line. */
export function compileSource(
  path: string,
  sourcefile: string,
  { target = `node${process.versions.node}`, jsxDev = false },
): string {
  const { transformSync } = require("esbuild") as typeof import("esbuild");
  return transformSync(readFileSync(path, "utf8"), {
    loader: (/\.m?([jt]sx?)$/.exec(path)?.[1] ?? "ts") as "ts",
    jsx: "automatic",
    jsxDev,
    jsxImportSource: "wirebind",
    format: "esm",
    target,
    sourcemap: "inline",
    sourcefile,
  }).code;
}

export const load: LoadHook = (url, context, next) => {
  if (!url.startsWith("file:") || !COMPILED.test(new URL(url).pathname)) return next(url, context);
  return {
    format: "module",
    source: compileSource(fileURLToPath(url), url, { jsxDev: devFlag[0] === 1 }),
    shortCircuit: true,
  };
};
