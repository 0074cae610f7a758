// Bundles an assets folder with esbuild.
import { readdirSync, readFileSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import type { BuildFailure, BuildOptions, Plugin } from "esbuild";
import type { Logger } from "../../platform/log.ts";
import { ASSETS_PATH, type Bundle } from "./bundle.ts";

export interface CompileOptions {
  readonly basePath: string;
  readonly dev: boolean;
  readonly logger: Logger;
  readonly plugins?: readonly Plugin[] | undefined;
}

const CODE = /\.([cm]?[jt]s|[jt]sx|css)$/;
const STYLE_SOURCE = /\.(s[ac]ss|less|styl)$/;
const SKIPPED = /^[._]|^(node_modules|[jt]sconfig\.json|package\.json)$|\.(d|test|spec)\.[cm]?[jt]sx?$|~$/;
const MEDIA = "apng avif gif ico jpeg jpg png svg webp eot otf ttf woff woff2 mp3 mp4 ogg wav webm pdf wasm".split(" ");

function listFiles(root: string, folder = ""): string[] {
  return readdirSync(join(root, folder))
    .filter((name) => !SKIPPED.test(name))
    .flatMap((name) =>
      statSync(join(root, folder, name)).isDirectory() ? listFiles(root, `${folder}${name}/`) : [folder + name],
    );
}

const ownPackage: Plugin = {
  name: "wirebind",
  setup(build) {
    build.onResolve({ filter: /^wirebind($|\/)/ }, ({ path }) => {
      // In a namespace, so that where Wirebind is installed has no part in a file's name.
      if (path === "wirebind/client") return { path: "client", namespace: "wirebind" };
      const text = path.includes("jsx")
        ? "Wirebind's JSX runs on the server. Name the browser's library at the top of this file, as in /** @jsxImportSource react */."
        : `"${path}" runs on the server. Browser code imports "wirebind/client", or types with "import type".`;
      return { errors: [{ text }] };
    });
    build.onLoad({ filter: /^/, namespace: "wirebind" }, () => ({
      contents: readFileSync(new URL("../../../packages/client/index.js", import.meta.url)),
    }));
  },
};

const asFiles: Plugin = {
  name: "files",
  setup: (build) => build.onLoad({ filter: /^/ }, ({ path }) => ({ contents: readFileSync(path), loader: "file" })),
};

async function run(options: BuildOptions, logger: Logger) {
  const { build, formatMessages } = await import("esbuild");
  try {
    const result = await build({ ...options, bundle: true, write: false, metafile: true, logLevel: "silent" });
    for (const text of await formatMessages(result.warnings, { kind: "warning" })) logger.warn({}, text.trimEnd());
    return result;
  } catch (error) {
    const { errors } = error as Partial<BuildFailure>;
    if (!errors) throw error;
    const texts = await formatMessages(errors, { kind: "error" });
    throw new Error(`The assets could not be built.\n\n${texts.join("").trimEnd()}`);
  }
}

export async function compile(root: string, { basePath, dev, logger, plugins = [] }: CompileOptions): Promise<Bundle> {
  const listed = listFiles(root);
  const isCode = (name: string) => CODE.test(name) || (plugins.length > 0 && STYLE_SOURCE.test(name));
  const plain = listed.filter((name) => !isCode(name));
  const above = dirname(root);
  const common = (names: string[]): BuildOptions => ({
    entryPoints: names.map((name) => join(root, name)),
    absWorkingDir: above,
    outdir: root,
    publicPath: basePath + ASSETS_PATH,
    entryNames: "[name]-[hash]",
    chunkNames: "[name]-[hash]",
    assetNames: "[name]-[hash]",
    format: "esm",
  });
  // Apart, since a picture that was also an entry would cost each script that imports it a chunk.
  const [code, others] = await Promise.all([
    run(
      {
        ...common(listed.filter(isCode)),
        splitting: true,
        sourcemap: "linked",
        minify: !dev,
        target: ["es2022", "chrome111", "firefox114", "safari16.4"],
        jsx: "automatic",
        loader: Object.fromEntries(MEDIA.map((ending) => [`.${ending}`, "file"])),
        plugins: [ownPackage, ...plugins],
      },
      logger,
    ),
    run({ ...common(plain), plugins: [asFiles] }, logger),
  ]);

  const nameByPath = new Map(listed.map((name) => [join(root, name), name]));
  const nameOf = (input: string | undefined) => input && nameByPath.get(resolve(above, input));
  const names = new Map<string, string>();
  const files = new Map(code.outputFiles.map(({ path, contents }) => [basename(path), contents]));
  for (const [path, { entryPoint, cssBundle }] of Object.entries(code.metafile.outputs)) {
    const name = nameOf(entryPoint);
    if (name) names.set(name, basename(path));
    if (name && cssBundle) names.set(`${name}.css`, basename(cssBundle));
  }
  const copies = new Map(others.outputFiles.map(({ path, contents }) => [basename(path), contents]));
  for (const [path, { entryPoint, inputs }] of Object.entries(others.metafile.outputs)) {
    // An entry is the script that esbuild makes to export the file's URL.
    if (entryPoint) continue;
    files.set(basename(path), copies.get(basename(path)) as Uint8Array);
    for (const name of Object.keys(inputs).map(nameOf)) if (name) names.set(name, basename(path));
  }
  // Of two files with one name and one content, esbuild reports only the first.
  for (const name of plain.filter((each) => !names.has(each))) {
    const bytes = readFileSync(join(root, name));
    const twin = [...copies].find(([file, copy]) => files.has(file) && bytes.equals(copy));
    if (twin) names.set(name, twin[0]);
  }
  return { names, files, sources: new Set(Object.keys(code.metafile.inputs).map((input) => resolve(above, input))) };
}
