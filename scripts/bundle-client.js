import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { basename, join, relative } from "node:path";
import { build } from "esbuild";
import { minify } from "terser";

const VERSION_MARK = "WIREBIND_CLIENT_VERSION";

/**
 * Returns the browser scripts by file name, what development adds to client.js, and a version that changes whenever one
 * of them does.
 */
export async function bundleClient(root) {
  const common = { absWorkingDir: root, bundle: true, minify: true, write: false, target: "es2022", outdir: "dist" };
  const plugins = [await useRunningCore(root, common)];
  const builds = await Promise.all([
    build({ ...common, entryPoints: { client: "client/index.ts" }, format: "iife" }),
    build({ ...common, entryPoints: ["client/on-demand/*.ts"], format: "esm", plugins }),
    build({ ...common, entryPoints: { dev: "client/dev/index.ts" }, format: "iife", plugins }),
  ]);
  const outputs = builds.flatMap(({ outputFiles }) => outputFiles);
  const scripts = {};
  // Terser's output is a twentieth smaller than esbuild's once it is gzipped.
  for (const { path, text } of outputs)
    scripts[basename(path)] = (await minify(text, { ecma: 2022, module: true })).code;
  scripts["morphdom.js"] = (await noticeOf("morphdom")) + scripts["morphdom.js"];
  const version = createHash("sha256").update(JSON.stringify(scripts)).digest("hex").slice(0, 10);
  scripts["client.js"] = scripts["client.js"].replaceAll(VERSION_MARK, version);
  const { "dev.js": dev, ...files } = scripts;
  return { version, files, dev };
}

/** A library's licence asks that its notice goes with every copy, and each browser gets one. */
async function noticeOf(library) {
  const licence = await readFile(createRequire(import.meta.url).resolve(`${library}/LICENSE`), "utf8");
  return `/*! Includes ${library}.\n\n${licence.trim()}\n*/\n`;
}

/** Takes the exports of client/core.ts from the running client, since a second copy would have a state of its own. */
async function useRunningCore(root, options) {
  const { metafile } = await build({ ...options, entryPoints: ["client/core.ts"], format: "esm", metafile: true });
  const contents = [
    'const take = (name) => window[Symbol.for("wirebind")][name];',
    ...metafile.outputs["dist/core.js"].exports.map(
      (name) => `export const ${name} = /* @__PURE__ */ take("${name}");`,
    ),
  ].join("\n");
  return {
    name: "use-running-core",
    setup(bundler) {
      bundler.onLoad({ filter: /core\.ts$/ }, ({ path }) =>
        relative(join(root, "client"), path) === "core.ts" ? { contents } : undefined,
      );
    },
  };
}
