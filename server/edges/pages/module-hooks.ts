// Node's module hooks for TypeScript and JSX. They serve both kinds of registration: in this thread, and in Node's own.
import { readFileSync, statSync } from "node:fs";
import { createRequire, type LoadHook, type ResolveHook } from "node:module";
import { fileURLToPath } from "node:url";

const COMPILED = /\.(m?ts|[jt]sx)$/;

const ENDINGS = [".ts", ".tsx", ".js", ".jsx"];

const isAppFile = (url: string | undefined): url is string =>
  !!url?.startsWith("file:") && !url.includes("/node_modules/");
const isFile = (url: URL) => statSync(url, { throwIfNoEntry: false })?.isFile();

export const resolve: ResolveHook = (specifier, context, next) => {
  // Whatever copy a page would find for itself, it gets the one that is running.
  if (/^wirebind(\/|$)/.test(specifier)) return next(specifier, { ...context, parentURL: import.meta.url });
  const { parentURL } = context;
  if (!/^\.\.?(\/|$)/.test(specifier) || !isAppFile(parentURL)) return next(specifier, context);

  // TypeScript lets "./a.js" and "./a" both mean "./a.ts".
  const endings = COMPILED.test(parentURL) ? [...ENDINGS, ...ENDINGS.map((ending) => `/index${ending}`)] : [];
  const candidates = [
    specifier,
    specifier.replace(/\.(m?)js$/, ".$1ts"),
    specifier.replace(/\.jsx?$/, ".tsx"),
    ...endings.map((ending) => specifier + ending),
  ];
  return next(candidates.find((candidate) => isFile(new URL(candidate, parentURL))) ?? specifier, context);
};

export const load: LoadHook = (url, context, next) => {
  if (!url.startsWith("file:") || !COMPILED.test(new URL(url).pathname)) return next(url, context);
  const { transformSync } = createRequire(import.meta.url)("esbuild") as typeof import("esbuild");
  const { code } = transformSync(readFileSync(fileURLToPath(url), "utf8"), {
    loader: (/\.([jt]sx)$/.exec(new URL(url).pathname)?.[1] ?? "ts") as "ts",
    jsx: "automatic",
    jsxImportSource: "wirebind",
    format: "esm",
    target: `node${process.versions.node}`,
    sourcemap: "inline",
    sourcefile: url,
  });
  return { format: "module", source: code, shortCircuit: true };
};
